"""Steers along plain ink, where the segmenter sees no curve or its strokes give no likely way."""
