"""Zip files, read in memory and within limits. Nothing is ever unpacked to disk."""

import io
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import PureWindowsPath

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.wording import quoted


def check_members(members: Iterable[tuple[str, int]], name: str) -> None:
    """Refuse an archive by its members' paths and declared sizes, before any is unpacked."""
    total = 0
    for count, (member, size) in enumerate(members, 1):
        total += size
        path = PureWindowsPath(member)
        if path.anchor or ".." in path.parts:
            raise InputError(f"{name} holds a path that leaves its folder, {quoted(member)}.")
        if count > limits.ARCHIVE_MEMBERS:
            raise InputError(f"{name} holds more files than the limit of {limits.ARCHIVE_MEMBERS:,}.")
        if total > limits.ARCHIVE_BYTES:
            limit = limits.ARCHIVE_BYTES // limits.MEGABYTE
            raise InputError(f"{name} unpacks to more than the limit of {limit} MB.")


class Zip:
    def __init__(self, content: bytes, name: str) -> None:
        self._name = name
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except Exception as error:  # zipfile lets the errors of struct, zlib and codecs through
            raise self._damaged(error) from None
        self.sizes = {info.filename: info.file_size for info in self._zip.infolist()}
        check_members(((info.filename, info.file_size) for info in self._zip.infolist()), name)

    def _damaged(self, cause: object) -> InputError:
        return InputError(f"{self._name} is damaged or incomplete ({cause}). Use a backup, or copy it again.")

    def read(self, member: str, limit: int = limits.ARCHIVE_BYTES) -> bytes:
        if member not in self.sizes:
            raise self._damaged(f"it lacks {quoted(member)}")
        if self.sizes[member] > limit:
            raise InputError(f"{self._name}: {member} is larger than the limit of {limit // limits.MEGABYTE} MB.")
        if self._zip.getinfo(member).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise self._damaged("unknown compression")
        try:
            with self._zip.open(member) as stream:
                # Asking for the declared size keeps a member that lies about it from filling memory.
                return stream.read(self.sizes[member] + 1)
        except Exception as error:
            raise self._damaged(error) from None


def zipped(members: Mapping[str, bytes], stored: Iterable[str] = ()) -> bytes:
    """Make a zip whose bytes depend on its members alone. Those named in `stored` are not compressed."""
    stream, plain = io.BytesIO(), set(stored)
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            info = zipfile.ZipInfo(name)
            info.external_attr = 0o644 << 16
            archive.writestr(info, content, zipfile.ZIP_STORED if name in plain else zipfile.ZIP_DEFLATED)
    return stream.getvalue()
