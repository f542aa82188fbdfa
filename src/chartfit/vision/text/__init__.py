"""Printed text: lettering finds it, strip looks at its shapes, ocr recognises it, read_words gives each word."""
