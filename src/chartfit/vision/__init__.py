"""Pixels in, a chart and its doubts out. read_chart is the whole pipeline.

The data visits: working_copy, page, grid/, text/, axes/, segment/, curves/ (with ink/), labels/.
"""
