"""Recent files, each with a picture of how it was left."""

import contextlib
import hashlib
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPixmap

from chartfit.core.folders import samples_folder, user_folder
from chartfit.gui.settings import settings

THUMBNAIL = QSize(168, 112)
_MOST_RECENT, _SHARPNESS = 8, 2


def is_sample(path: Path) -> bool:
    return samples_folder() in path.resolve().parents


def recent_files() -> list[Path]:
    names = str(settings().value("recent", "")).split("\n")
    return [Path(name) for name in names if name and Path(name).is_file()]


def remember(path: Path) -> None:
    if is_sample(path):
        return
    paths = list(dict.fromkeys([path.resolve(), *recent_files()]))[:_MOST_RECENT]
    settings().setValue("recent", "\n".join(map(str, paths)))
    with contextlib.suppress(OSError):
        for picture in set(thumbnail_path(path).parent.glob("*.png")) - set(map(thumbnail_path, paths)):
            picture.unlink()


def thumbnail_path(path: Path) -> Path:
    if is_sample(path):
        return samples_folder() / "thumbnails" / f"{path.name}.png"
    key = hashlib.sha256(bytes(path.resolve())).hexdigest()[:16]
    return user_folder() / "thumbnails" / f"{key}.png"


def save_thumbnail(picture: QPixmap, target: Path) -> None:
    """Save a small copy of a picture. A failure is not worth a message, and is ignored."""
    with contextlib.suppress(OSError):
        target.parent.mkdir(parents=True, exist_ok=True)
        smooth = Qt.TransformationMode.SmoothTransformation
        picture.scaled(THUMBNAIL * _SHARPNESS, Qt.AspectRatioMode.KeepAspectRatio, smooth).save(str(target))
