"""Fits and correlations as spreadsheets, source code, figures and reports."""
