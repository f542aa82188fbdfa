"""Printed text: words, lettering, ocr."""
