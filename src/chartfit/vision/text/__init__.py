"""Printed text. lettering finds it, strip looks at its shapes, ocr recognises it, and spelling corrects that.

read_line and read_words give each word, and lines joins them.
"""
