"""Pixels in, geometry out."""
