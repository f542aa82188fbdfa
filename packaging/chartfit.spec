# PyInstaller's recipe for scripts/bundle: chartfit for a console, and chartfit-gui for a double click.
import sys
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

ROOT = Path(SPECPATH).parent
NEVER_IMPORTED = [
    "cv2", "rapidocr", "shapely", "tkinter", "openpyxl", "pandas", "IPython", "pytest", "hypothesis", "mypy",
    "setuptools", "requests", "yaml", "google", "PySide6.QtNetwork", "PySide6.QtQml", "PySide6.QtQuick",
]
UNUSED_FILES = ("Qt6Qml", "Qt6Quick", "Qt6Pdf", "Qt6VirtualKeyboard", "Qt/translations", "PySide6/translations")

datas = [(ROOT / name, f"chartfit/{name}") for name in ("sample_plots", "docs")]
datas += [(ROOT / name, ".") for name in ("README.md", "LICENSE")]
datas += collect_data_files("chartfit") + collect_data_files("pint")
# Beside the version, this brings each package's licence.
datas += copy_metadata("chartfit", recursive=True)
if (ocr := find_spec("rapidocr")) and find_spec("onnxruntime"):
    models = Path(ocr.origin).parent / "models"
    datas += [(max(models.glob(f"*_{kind}*.onnx")), "rapidocr/models") for kind in ("det", "rec")]
    datas += copy_metadata("rapidocr") + copy_metadata("onnxruntime")

found = Analysis(
    ["launch.py"],
    pathex=[ROOT / "src"],
    datas=datas,
    hiddenimports=collect_submodules("chartfit"),
    hooksconfig={"matplotlib": {"backends": ["Agg", "SVG"]}},
    excludes=NEVER_IMPORTED,
)
files = [entry for entry in found.binaries + found.datas if not any(part in Path(entry[0]).as_posix() for part in UNUSED_FILES)]
code, icon = PYZ(found.pure), str(ROOT / "packaging" / "icon.png") if sys.platform != "linux" else None
programs = [
    EXE(code, found.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
    for name, console in (("chartfit", True), ("chartfit-gui", False))
]
folder = COLLECT(*programs, files, name="chartfit")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="chartfit.app",
        icon=icon,
        version=version("chartfit"),
        info_plist={"CFBundleExecutable": "chartfit-gui", "LSBackgroundOnly": False, "NSHighResolutionCapable": True},
    )
