"""A function is named after its file, so not every file name will do."""

import keyword
import sys
from pathlib import Path

from chartfit.export.code.listing import identifier
from chartfit.export.code.scripting import MATLAB_WORDS
from chartfit.export.excel.names import callable_name
from chartfit.formula.tree import FUNCTIONS, SPECIAL_FUNCTIONS

_NEEDED_MODULES = ("numpy", "scipy")
_MATLAB_FUNCTIONS = (
    "acos all angle any asin atan2 axis bar beta ceil conv cosh cumsum curl deal del2 det diff disp eig eps error "
    "expm eye factor figure filter find fix floor flow gradient grid hypot image inf input integral interp1 "
    "interp2 inv length line linspace load log2 mean median mesh mod mode nan norm numel ones path peaks plot poly "
    "polyfit polyval power prod psi rand range rank rem roots round save sign sinh sort spline std sum surf "
    "table text times title trace trapz var"
)
_FAULTS = {
    ".bas": "A sheet takes its function's name for a cell or for one of its own functions, and cannot call it",
    ".m": "MATLAB calls a function by its file's name, and cannot call that, or it would hide one of its own",
    ".py": "Python cannot import a module of that name, or it would hide another",
}


def usable_stem(stem: str, suffix: str) -> str:
    """Return the stem itself if a function in such a file can be called, or else a similar one that can."""
    plain = identifier(stem, "f", 60)
    match suffix.lower():
        case ".bas":
            return stem if callable_name(plain) == plain else callable_name(f"{plain}_fit")
        case ".m":
            is_taken = plain in (*MATLAB_WORDS.split(), *_MATLAB_FUNCTIONS.split(), *FUNCTIONS, *SPECIAL_FUNCTIONS)
            return f"{plain}_fit" if is_taken else plain
        case ".py":
            module = stem if stem.isidentifier() else plain
            is_taken = keyword.iskeyword(module) or module in (*sys.stdlib_module_names, *_NEEDED_MODULES)
            return f"{module}_fit" if is_taken else module
    return stem


def name_warning(path: Path) -> str:
    """Say why a file's name will not do, or return "" if it will."""
    stem = usable_stem(path.stem, path.suffix)
    if stem == path.stem:
        return ""
    return f"{path.name}: {_FAULTS[path.suffix.lower()]}. Export it as {stem}{path.suffix}."
