"""Draws seeded charts, and keeps what each of their pixels is."""
