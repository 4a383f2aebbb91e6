"""One package for each public function, under its name. No estimator imports another."""
