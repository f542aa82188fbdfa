"""Writes a chart or a function in any format."""
