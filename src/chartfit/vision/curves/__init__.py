"""The curves: pen, stepping, tracker, centre, follow, family, find; markers; a PDF's paths."""
