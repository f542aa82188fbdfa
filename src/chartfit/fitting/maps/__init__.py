"""Contour maps: their lines in a plane, the surface through them, its envelope, and how it is drawn."""
