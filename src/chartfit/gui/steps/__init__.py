"""The side panel and its five steps."""
