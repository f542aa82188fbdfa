"""The correlation library's own window."""
