"""Reading and replacing files, with failures put in the user's words."""

import contextlib
import errno
import json
import os
import re
import secrets
import shutil
from pathlib import Path
from typing import Any

from chartfit.core import limits
from chartfit.core.errors import InputError


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    """Read a whole file, unless it is missing, empty or larger than the limit."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if path.stat().st_size > limit:
            raise _too_large(path.name, limit)
        with path.open("rb") as stream:
            # A pipe or a device has no size to check beforehand.
            content = stream.read() if path.is_file() else stream.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if len(content) > limit:
        raise _too_large(path.name, limit)
    if not content:
        raise InputError(f"{path.name} is empty.")
    return content


def _too_large(name: str, limit: int) -> InputError:
    return InputError(f"{name} is larger than the limit of {limit // limits.MEGABYTE} MB.")


def write_atomically(path: Path, content: bytes) -> None:
    """Replace a file so that a crash or a full disk leaves either the old one or the new one."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:80]}.{secrets.token_hex(4)}.tmp")
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(content)  # a device or a pipe must not be replaced
            return
        _refuse_if_in_use(target)
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path} was not written: {write_failure(error)}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _refuse_if_in_use(target: Path) -> None:
    """Raise OSError unless the file can be opened for writing. Renaming over it would ignore its read-only flag."""
    if target.exists():
        target.open("ab").close()


def write_failure(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "the disk is full. Free some space or choose another drive."
    if isinstance(error, PermissionError) or error.errno == errno.EROFS:
        return (
            "the file or its folder is read-only, or another program such as Excel has the file open. "
            "Close it there, or choose another name or folder."
        )
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return "its folder does not exist. Create the folder first."
    if isinstance(error, IsADirectoryError):
        return "a folder has that name. Choose another."
    return f"{error.strerror or error}."


def decode_text(content: bytes, name: str) -> str:
    """Decode text from whatever encoding it was saved in, and give it one kind of line end."""
    if len(content) > limits.TEXT_BYTES:
        raise _too_large(name, limits.TEXT_BYTES)
    try:
        encoding = _encoding_of(content)
        text = content.decode(encoding, "replace" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError:
        raise InputError(f"{name} is damaged or is not text. Save it again as UTF-8.") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{name} is not a text file.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding_of(content: bytes) -> str:
    if content.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        return "utf-32"
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "utf-16"
    head = content[:4000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    with contextlib.suppress(UnicodeDecodeError):
        content.decode("utf-8")
        return "utf-8"
    loose = content[:1_000_000].decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f]", loose)) > 3 * loose.count("\ufffd") > 0:
        return "utf-8"  # with a stray byte
    # Western text has lone accents and signs; only whole words of high bytes mean another script.
    if re.search(rb"[\x80-\xff]{4}", content):
        from charset_normalizer import from_bytes

        wordy = b"\n".join(re.findall(rb"[^\n]*[\x80-\xff][^\n]*", content[:20_000]))
        scripts = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
        if guess := from_bytes(wordy, cp_isolation=scripts).best():
            return guess.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"


def check_json_size(text: str, name: str) -> None:
    """Refuse JSON with too many values.

    They are counted roughly and before parsing, as each takes far more memory than its text.
    """
    if text.count(",") + 2 * (text.count("[") + text.count("{")) > limits.JSON_VALUES:
        raise InputError(f"{name} holds more values than the limit of {limits.JSON_VALUES:,}.")


def parse_json(content: bytes, name: str) -> Any:
    """Parse JSON in any encoding, and refuse it if it is nested absurdly or gives a key two different values."""
    text = decode_text(content, name)

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            for key, value in pairs:
                if members[key] != value:
                    raise InputError(f'{name} gives "{key}" twice, with different values. Remove one.')
        return members

    too_deep = InputError(f"{name} is nested deeper than the limit of {limits.NESTING} levels.")
    check_json_size(text, name)
    try:
        value = json.loads(text, object_pairs_hook=without_repeats)
    except RecursionError:
        raise too_deep from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{name}, {place}: this is not valid JSON ({error.msg}).") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{name} holds a number that is too long.") from None
    level = [value]
    for _ in range(limits.NESTING + 1):
        level = [
            child
            for item in level
            if isinstance(item, list | dict)
            for child in (item.values() if isinstance(item, dict) else item)
            if isinstance(child, list | dict)
        ]
    if level:
        raise too_deep
    return value
