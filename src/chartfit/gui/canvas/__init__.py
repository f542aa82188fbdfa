"""The scan, and what is drawn over it."""
