"""The axes. The words visit: tick_values, rows, consensus, ticks, alignment, candidates, titles, read_axes.

frame finds the plot's edges; printed_scale checks marks that were placed by hand.
"""
