"""A function is named after its file, so not every file name will do."""

import keyword
import sys
from pathlib import Path

from chartfit.export.code.listing import identifier
from chartfit.export.code.scripting import MATLAB_WORDS
from chartfit.export.excel.names import callable_name

_NEEDED_MODULES = ("numpy", "scipy")
_FAULTS = {
    ".bas": "A sheet takes its function's name for a cell or for one of its own functions, and cannot call it",
    ".m": "MATLAB calls a function by its file's name, and cannot call that",
    ".py": "Python cannot import a module of that name, or it would hide another",
}


def usable_stem(stem: str, suffix: str) -> str:
    """The stem itself, if a function in such a file can be called."""
    plain = identifier(stem, "f", 60)
    match suffix.lower():
        case ".bas":
            return stem if callable_name(plain) == plain else callable_name(f"{plain}_fit")
        case ".m":
            return plain + "_fit" * (plain in MATLAB_WORDS.split())
        case ".py":
            own = stem if stem.isidentifier() else plain
            return own + "_fit" * (keyword.iskeyword(own) or own in (*sys.stdlib_module_names, *_NEEDED_MODULES))
    return stem


def name_warning(path: Path) -> str:
    """Empty, if the name will do."""
    if (stem := usable_stem(path.stem, path.suffix)) == path.stem:
        return ""
    return f"{path.name}: {_FAULTS[path.suffix.lower()]}. Export it as {stem}{path.suffix}."
