"""The points that enter a fit.

computed (columns), sigmas, selection (of rows and columns), groups, roles and dataset.
Then its branches, steepness and region.
"""
