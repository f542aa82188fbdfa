"""What the process that draws an SVG runs. It imports little, so that it starts quickly."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

from chartfit.core import limits
from chartfit.core.errors import InputError

LONGEST_SIDE_PX = 2000


def to_png(text: str) -> bytes | InputError:
    import resvg_py

    _cap_memory()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # the renderer prints its own panics
    matplotlib = find_spec("matplotlib")
    fonts = [str(Path(matplotlib.origin).parent / "mpl-data/fonts/ttf")] if matplotlib and matplotlib.origin else []
    try:
        png = resvg_py.svg_to_bytes(
            svg_string=text, width=LONGEST_SIDE_PX, height=LONGEST_SIDE_PX, dpi=96, background="white", font_dirs=fonts,
            font_family="DejaVu Sans", sans_serif_family="DejaVu Sans", serif_family="DejaVu Serif",
        )  # fmt: skip
    except BaseException as error:  # a panic in the renderer's Rust code is no Exception
        return InputError(f"It is damaged ({error}).")
    return bytes(png)


def _cap_memory() -> None:
    """Cap this process's memory where the system enforces that. Elsewhere the limit on time bounds it."""
    if sys.platform == "linux":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if soft == resource.RLIM_INFINITY or soft > limits.SVG_MEMORY_BYTES:
            resource.setrlimit(resource.RLIMIT_DATA, (limits.SVG_MEMORY_BYTES, hard))
