"""Proposes a chart's curves generously, and lets a model choose how each runs.

seeds finds a sure place on each line. ways lists how the line may go on from there, as courses. way_features
describes each of them, and propose joins the likeliest two into a whole line.
"""
