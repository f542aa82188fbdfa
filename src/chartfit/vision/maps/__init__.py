"""Contour maps: filled ones are read by their colour bar, and those of lines from the evidence of any chart."""
