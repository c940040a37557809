"""The one place where a user's file becomes text."""

import codecs
import re
import unicodedata
from pathlib import Path

from tunnelrisk.reliability import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_HAN = "\u3400-\u9fff\ue000-\uf8ff"


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(most + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({getattr(error, 'strerror', error)}): check the path") from error
    if len(raw) > most:
        raise InputError(
            f"{path}: is past the size limit of {most // 2**20} MB: split it, or check it is the right file"
        )
    return raw


def decode(raw: bytes, path: Path) -> tuple[str, list[str]]:
    """The text with plain line ends and spaces, and a warning if its encoding had to be inferred."""
    encoding, notes = _encoding(raw), []
    if encoding in ("GB18030", "Windows-1252"):
        notes.append(f"{path.name} is not UTF-8, and was read as {encoding}; if names look wrong, save it as UTF-8")
    if encoding == "Windows-1252" and re.search(rb"[\xc2\xc3\xce\xcf][\x80-\xbf]|\xe2\x80[\x80-\xbf]", raw):
        raise InputError(f"{path}: mixes UTF-8 with another encoding: open it, mend its accents, and save it as UTF-8")
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text.rstrip("\0") or text == "\0":
        raise InputError(f"{path}: is not text in any encoding that is known here: save it as UTF-8")
    text = re.sub(r"\r\r?\n|\r", "\n", text).replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a\0")
    return re.sub("[\u00a0\u2007\u2009\u202f\u3000]", " ", unicodedata.normalize("NFC", text)), notes


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    start = raw[:400]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if _decoded(raw, "utf-8") is not None:
        return "utf-8"
    # Accented Latin letters often decode as Chinese too, but as rare characters, or as lone ones inside a word.
    chinese = _decoded(raw, "gb18030")
    if chinese is None or (
        re.search(f"[{_HAN}]", chinese) and not re.search(f"(?<![A-Za-z])[{_HAN}](?![a-z])", chinese)
    ):
        return "Windows-1252"
    han = "".join(re.findall(f"[{_HAN}]", chinese))
    return "GB18030" if len(han.encode("gb2312", "ignore")) >= 1.2 * len(han) else "Windows-1252"


def _decoded(raw: bytes, encoding: str) -> str | None:
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        return None
