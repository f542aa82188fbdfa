"""Who set a part of a chart."""

from enum import StrEnum


class Author(StrEnum):
    """What the user has said is fixed. What the reader has set may be decided again."""

    USER = "user"
    READER = "reader"
