"""The points that enter a fit: computed (columns), selection (of rows and columns), dataset."""
