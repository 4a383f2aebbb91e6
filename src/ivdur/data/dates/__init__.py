"""Dates and time spans, as people store and type them. See docs/files.md."""
