"""Signs that valid input means something else than the user thinks. They warn, and change no number."""
