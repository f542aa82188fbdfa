"""The curves' values: legend, assign."""
