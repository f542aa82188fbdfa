"""A document that stays open: its session, its slow work, and the edits that the window makes."""
