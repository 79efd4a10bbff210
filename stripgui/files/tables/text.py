"""Bytes to text: the limits, the wrong kinds of file, and the encoding."""

import codecs
import re
import stat
from dataclasses import dataclass
from pathlib import Path
from typing import AnyStr

from stripgui.errors import InputError
from stripgui.files.tables.options import ASK_ENCODING, AmbiguousError

LARGEST_FILE = 2_000_000_000
LONGEST_LINE = 1_000_000
PROBE = 2 * LONGEST_LINE + 2

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ZIP = b"PK\x03\x04"
_SIGNATURES = {
    b"%PDF-": "a PDF document",
    ZIP: "a zip archive or an office document",
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected office document",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"II*\x00": "a TIFF image",
    b"MM\x00*": "a TIFF image",
    b"\x1f\x8b": "a gzip archive",
    b"LASF\x00": "a LAS point cloud",
    b"SQLite format 3": "a GeoPackage or another database",
    b"\x00\x00\x27\x0a": "a shapefile",
    b"{\\rtf": "a rich-text document",
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
# Scripts other than Latin put several high bytes in a row; Western text seldom does.
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{4}")
_BESIDE_STRAY = re.compile(r"[^\x00-\x7f]{0,8}\ufffd[^\x00-\x7f]*")
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "gb18030"]
# A header is too short for statistics, but its usual words give the code page away.
_TELLING_WORDS = {
    "gb18030": "坐标 高程 点号 点名 经度",
    "cp932": "座標 標高 点名 緯度",
    "cp1251": "Имя Точк Пункт Номер Назван Высот Отмет Север Широт точк пункт высот",
}
# Shares of a file's bytes. In UTF-16 digits, half are zeros, all at even or all at odd places.
_MANY_ZEROS, _FEW_ZEROS = 1 / 3, 1 / 20


@dataclass(frozen=True)
class Decoded:
    """`text` has "\\n" for every line ending. `guessed`: nothing in the file names its encoding."""

    text: str
    encoding: str
    guessed: bool = False


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """The text of a file, without a byte-order mark and with "\\n" for every line ending."""
    return read_decoded(path, encoding).text


def read_decoded(path: str | Path, encoding: str | None = None, most: int | None = None) -> Decoded:
    """With `most`, only the whole lines among that many bytes."""
    if most is not None and file_size(path) > most:
        return decode(read_bytes(path, most), str(path), encoding, partial=True)
    if file_size(path) > PROBE:
        # Refuse a film or an endless line before the whole of it is in memory.
        decode(read_bytes(path, PROBE), str(path), encoding, partial=True)
    return decode(read_bytes(path), str(path), encoding)


def file_size(path: str | Path) -> int:
    """In bytes. Raises `InputError` for what is no readable file."""
    try:
        status = Path(path).stat()
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from error
    if not stat.S_ISREG(status.st_mode):
        kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
        raise InputError(f"{path} is {kind}, not a file. Choose a file.")
    if status.st_size > LARGEST_FILE:
        raise InputError(
            f"{path} has {status.st_size / 1e6:,.0f} MB, beyond the limit of "
            f"{LARGEST_FILE / 1e6:,.0f} MB. Split it, or check that it is the right file."
        )
    return status.st_size


def read_bytes(path: str | Path, most: int = -1) -> bytes:
    """The whole file, or its first `most` bytes."""
    file_size(path)
    try:
        with Path(path).open("rb") as stream:
            return stream.read(most)
    except OSError as error:
        raise _unreadable(path, error) from error


def _unreadable(path: str | Path, error: Exception) -> InputError:
    if isinstance(error, FileNotFoundError):
        return InputError(f"{path} does not exist. Check the name and the folder.")
    cause = getattr(error, "strerror", None) or error
    return InputError(f"{path} cannot be read: {cause}. Check its name and its permissions.")


def decode(data: bytes, name: str, encoding: str | None = None, partial: bool = False) -> Decoded:
    """`partial` data are the head of a file, and may stop in the middle of a line."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(f"{name} is {kind}, not text. Save or export it as CSV or .xlsx.")
    chosen, guessed = encoding or _marked(data), False
    if chosen is None:
        try:
            text, chosen = _decoded(data, "utf-8", partial), "utf-8"
        except UnicodeDecodeError as error:
            _refuse_mixed(data, error, name)
            chosen, guessed = _code_page(data), True
            text = data.decode(chosen, "replace")
    else:
        try:
            text = _decoded(data, chosen, partial)
        except UnicodeDecodeError as error:
            line = data[: error.start].count(b"\n") + 1
            raise AmbiguousError(
                f"{name}, line {line}: this is not {chosen} text. The file is damaged or in "
                "another encoding: name that, or save the file as UTF-8.",
                [ASK_ENCODING],
            ) from error
        except (LookupError, ValueError) as error:
            raise InputError(
                f"{name}: {chosen!r} is no known text encoding. Try utf-8, utf-16 or cp1252."
            ) from error
    text = tidy(text, name)
    return Decoded(text[: text.rfind("\n") + 1] or text if partial else text, chosen, guessed)


def _decoded(data: bytes, encoding: str, partial: bool) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if partial and error.start >= len(data) - 4:
            return data[: error.start].decode(encoding)
        raise


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero in every other byte of its digits.
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > _MANY_ZEROS * len(head) and min(even, odd) < _FEW_ZEROS * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _refuse_mixed(data: bytes, error: UnicodeDecodeError, name: str) -> None:
    """UTF-8 with a stray byte would have all its other accents garbled by any code page."""
    text = data[: max(PROBE, error.end)].decode("utf-8", "replace")
    # Two-byte code pages pass for UTF-8 here and there, so the letters beside a stray don't count.
    sound = _BESIDE_STRAY.sub("", text)
    if len(sound) - len(sound.encode("ascii", "ignore")) > 2 * text.count("\ufffd"):
        line = data[: error.start].count(b"\n") + 1
        raise AmbiguousError(
            f"{name}, line {line}: the file is in UTF-8, but this line is not. Type its accents "
            "again, or name another encoding.",
            [ASK_ENCODING],
        )


def _code_page(data: bytes) -> str:
    """Statistics misjudge a short Western file, so they are asked only about other scripts."""
    head = data[:5000]
    for encoding, words in _TELLING_WORDS.items():
        if any(word.encode(encoding) in head for word in words.split()):
            return encoding
    if b"\0" not in data and (word := _FOREIGN_WORD.search(data)):
        from charset_normalizer import from_bytes

        start = data.rfind(b"\n", 0, word.start()) + 1
        lines = data[start : start + 100_000].splitlines()
        sample = b"\n".join(line for line in lines if not line.isascii())
        if match := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best():
            return match.encoding
    try:
        data.decode("cp1252")
    except UnicodeDecodeError:
        return "cp850"  # The bytes that Windows leaves unused are letters in DOS.
    return "cp1252"


def tidy(text: str, name: str) -> str:
    """Text with one kind of line ending, once it is known to be neither empty nor binary."""
    # A mark can also stand inside, where files were joined; DOS ended a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise InputError(f"{name} is empty. Choose the file that holds the data.")
    found = _CONTROL_CHARACTER.search(text, 0, 100_000)
    if (place := found.start() if found else text.find("\0")) >= 0:
        line = text.count("\n", 0, place) + 1
        raise InputError(
            f"{name} is a binary or damaged file, not text: line {line} holds the control "
            f"character {ord(text[place]):#04x}. Save or export the data as CSV or .xlsx."
        )
    check_line_length(text, "\n", name)
    return text


def check_line_length(text: AnyStr, newline: AnyStr, name: str) -> None:
    """Refuse text with a line longer than `LONGEST_LINE`."""
    start = 0
    while len(text) - start > LONGEST_LINE:
        if (end := text.rfind(newline, start, start + LONGEST_LINE + 1)) < 0:
            raise InputError(
                f"{name}, line {text.count(newline, 0, start) + 1}: the line is longer than the "
                f"limit of {LONGEST_LINE:,} characters. Check that this is the right file."
            )
        start = end + 1


def quoted(text: str, most: int = 60) -> str:
    """The operator's text as a message shows it."""
    text = " ".join(text.split())
    return f'"{text}"' if len(text) <= most else f'"{text[: most - 3]}..."'
