"""The document; its edits, with symbols and history; and storage, the .chartfit file."""
