"""Reads a chart by itself: where it is, its axes, its curves and their labels."""
