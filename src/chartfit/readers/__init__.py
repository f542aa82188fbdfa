"""Other programs' files, and people's, as documents and tables."""
