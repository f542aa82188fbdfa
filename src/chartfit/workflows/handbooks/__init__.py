"""Reads, fits and exports many charts at once."""
