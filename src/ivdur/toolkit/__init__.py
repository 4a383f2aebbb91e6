"""Public helpers for programs that are built around ivdur, such as its pipeline. See docs/interface.md."""
