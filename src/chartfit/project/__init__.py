"""The document, its undoable edits and the .chartfit file."""
