"""Pixels in, a chart and its doubts out. read_chart is the whole pipeline, and survey gathers its evidence.

The data visits: layout, working_copy, page, grid/, segment/, text/ (or drawn/ for a PDF's own paths), axes/,
curves/ (with ink/), labels/. turning and second_scale deal with a turned page and a second y scale.
"""
