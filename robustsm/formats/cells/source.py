"""A file's bytes and text. Every format is opened and decoded here."""

import codecs
import os
import re
import shlex
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError, suggestion

FilePath = str | os.PathLike[str]
MAX_BYTES = 2**31
ASSUMED = "not UTF-8, so read as Windows-1252"
ZIP = b"PK\x03\x04"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook: save it as plain .xlsx or CSV",
    b"\x1f\x8b": "compressed: unpack it first",
    b"%PDF": "a PDF document: export the table as CSV",
}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))


def option(name: str, value: str = "") -> str:
    """An option as Python and the command line spell it.

    >>> option("name_column", "ID")
    'name_column="ID" (--name-column ID)'
    """
    flag = "--" + name.replace("_", "-")
    return f'{name}="{value}" ({flag} {shlex.quote(value)})' if value else f"{name}= ({flag})"


def clean(text: str) -> str:
    """Text without the differences that nobody sees: stray spaces, invisible marks, composed accents."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def file_name(label: str) -> str:
    """A path without its folders, whichever system wrote it."""
    return re.split(r"[/\\]", label)[-1]


def some(items: Sequence[object]) -> str:
    """The first few items, for a message."""
    shown = ", ".join(f"{item!r:.50}" for item in items[:5])
    return shown + (f" and {len(items) - 5:,} more" if len(items) > 5 else "")


def load(path: FilePath) -> bytes:
    """The bytes of a file that is not too large."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, or a DataFrame, not {path!r:.60}")
    file, data = Path(os.path.expanduser(path)), bytearray()
    try:
        size = file.stat().st_size  # 0 for a pipe, hence the count while reading
        with file.open("rb") as stream:
            while max(size, len(data)) <= MAX_BYTES and (chunk := stream.read(2**24)):
                data += chunk
                if b"\0" * 64 in data[:4096] and not data.startswith((ZIP, *_FOREIGN)):
                    raise ValueError("this is a binary file, not text or an .xlsx workbook")
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder: name the files in it") from None
    except FileNotFoundError:
        nearby = os.listdir(file.parent) if os.access(file.parent, os.R_OK) else []
        raise InputError(f"{path}: no such file{suggestion(file.name, nearby)}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read: {getattr(error, 'strerror', None) or error}") from error
    if max(size, len(data)) > MAX_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {MAX_BYTES:,} bytes")
    return bytes(data)


def decode(data: bytes, label: str, encoding: str | None, notices: list[str]) -> str:
    """The text, with every line end as a line feed. A byte-order mark outranks `encoding`."""
    for start, kind in _FOREIGN.items():
        if data.startswith(start):
            raise InputError(f"{label}: this file is {kind}")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    codec = marked or encoding or _wide(data) or "utf-8"
    try:
        text = data.decode(codec)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(codec, "ignore").count("\n") + 1
        place = f"{label}, line {line}"
        if marked or encoding or codec != "utf-8":
            raise InputError(f"{place}: not valid {codec}: the file is cut short, or in another encoding "
                             f"than {option('encoding')} or its first bytes say") from None  # fmt: skip
        _refuse_binary(data.decode("latin-1"), label)
        text = _western(data, error.start, place, notices)
    except (LookupError, ValueError):
        raise InputError(f"{option('encoding')}: {encoding!r} is not a known text encoding") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")
    _refuse_binary(text, label)
    if text.startswith("```"):  # copied from Markdown with its fence
        text = re.sub(r"^```.*", "", text, flags=re.MULTILINE)
    if not text or text.isspace():
        raise InputError(f"{label}: the file is empty")
    return text


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark shows by its zero in every other byte."""
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 3 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 3 and odd.count(0) < len(odd) / 10 else None


def _western(data: bytes, at: int, place: str, notices: list[str]) -> str:
    """No code page can be told from a few names, so take the commonest and show what that gave."""
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        text = ""
    if not text or not data[:at].isascii() or re.search(rb"\xc3[\xa0-\xbf]", data):  # UTF-8 in part
        raise InputError(f"{place}: neither UTF-8 nor Windows-1252 text: name it with {option('encoding')}")
    sample = clean(text[max(at - 10, text.rfind("\n", 0, at) + 1) : at + 10].splitlines()[0])
    notices.append(f"{place}: {ASSUMED}. If {sample!r} looks wrong, set {option('encoding')}.")
    return text


def _refuse_binary(text: str, label: str) -> None:
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:2000])) > 4:
        raise InputError(f"{label}: this is a binary file, not text or an .xlsx workbook")
    if (at := text.find("\0")) >= 0:
        line = text.count("\n", 0, at) + 1
        raise InputError(f"{label}, line {line}: a NUL character: the file is binary or damaged")
