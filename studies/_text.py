"""The one place where a user's file becomes text."""

from pathlib import Path

from tunnelrisk.reliability import InputError


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(most + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}): check the path") from error
    if len(raw) > most:
        raise InputError(
            f"{path}: is past the size limit of {most // 2**20} MB: split it, or check it is the right file"
        )
    return raw


def decode(raw: bytes, path: Path) -> tuple[str, list[str]]:
    try:
        return raw.decode("utf-8-sig"), []
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: is not UTF-8: save it as UTF-8") from error
