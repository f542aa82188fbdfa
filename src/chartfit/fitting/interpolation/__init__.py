"""Interpolation as a formula over tables.

The points become a grid of curves (layout; knots; scattered), short ones are carried on (extension), neighbours are
blended (paths, blend), the blend is resampled as more curves (refinement), and those are written out (writing).
surface leads the way.
"""
