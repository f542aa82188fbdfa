"""Pixels in, a chart and its doubts out. read_chart is the whole: gather the evidence, and then decide from it.

gather visits layout, working_copy, page, grid/, segment/, text/ (or drawn/ for a PDF's own paths), axes/,
calibrating, proposals/ (from the tracers of curves/ and ink/) and labels/. decision/ chooses by the models of learned/.
"""
