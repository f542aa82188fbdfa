"""Lookup tables, in the form that each tool wants."""
