"""Searches for a short formula."""
