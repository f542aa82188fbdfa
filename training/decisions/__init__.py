"""Fits the trees that decide a reading, each stage on what the earlier ones gave for charts that they had not seen."""
