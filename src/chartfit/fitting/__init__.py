"""Data in, fit out."""
