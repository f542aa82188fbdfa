"""The printed grid: search finds its lines, and straighten calibrates to them."""
