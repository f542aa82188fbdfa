"""The .chartfit file.

file (the zip), migrations (of older versions), schema (its own classes), conversion and equations (to and from those).
"""

from chartfit.project.storage.file import SUFFIX, from_bytes, save, to_bytes

__all__ = ["SUFFIX", "from_bytes", "save", "to_bytes"]
