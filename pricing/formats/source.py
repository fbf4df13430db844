"""The one place where input is opened, decompressed and decoded."""

import bz2
import codecs
import gzip
import io
import logging
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import PurePath
from typing import IO, Any

from pricing.basics import limits
from pricing.basics.errors import InputError, quoted, warn
from pricing.formats.hints import NO_HINTS, Hints

PathLike = str | os.PathLike[str]

COMPRESSIONS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_COMPRESSION_MARKS = {".gz": rb"\x1f\x8b", ".bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)", ".xz": rb"\xfd7zXZ\x00"}
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY_MARKS = {
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "a zip archive or a workbook: unpack it, or save the sheet as CSV",
    rb".{257}ustar(\x0000|  \x00)": "a tar archive: unpack it, and name the file inside",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "a 7z, RAR or Zstandard archive: unpack it",
    rb"\x93NUMPY": "a NumPy array in binary form: write it with numpy.savetxt",
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code: save the data as text",
    rb"PAR1\x15|ARROW1\x00|\x89HDF|MATLAB \d\.\d MAT": "Parquet, Arrow, HDF5 or MATLAB data: save it as CSV",
}
_CHUNK = 2**26
READING_LOG = logging.getLogger("hardprice.reading")


def suffix_of(path: PathLike) -> str:
    """Return the extension that names the format: ``.clq`` for ``a.CLQ.gz``."""
    name = PurePath(os.fspath(path).lower())
    return name.with_suffix("").suffix if name.suffix in COMPRESSIONS else name.suffix


class Doubt(InputError):
    """A refusal of text that has several readings. Each of ``formats`` is advised if the file can be read in
    it.
    """

    formats: Sequence[str] = ()


class Source:
    """Decompressed input, to be taken either whole or a line at a time.

    A reader adds to ``decisions`` whatever it had to decide, in words for the user.
    """

    def __init__(self, name: str, stream: IO[bytes], hints: Hints) -> None:
        self.name, self.hints = name, hints
        self.decisions: list[str] = []
        self.suffix = suffix_of(name)
        self._stream = stream
        self.first_line = stream.readline(_CHUNK)

    @cached_property
    def data(self) -> bytes:
        chunks = [self.first_line, self._stream.read(_CHUNK)]
        if len(chunks[1]) == _CHUNK and self._stream.seekable():
            self._check_size_ahead()
        while chunks[-1]:
            chunks.append(self._stream.read(_CHUNK))
            limits.FILE_BYTES.check(sum(map(len, chunks)))
        return b"".join(chunks)

    @cached_property
    def text(self) -> str:
        """The whole input, with every line ended by one line feed."""
        text = decode(self.data)
        del self.data
        if not text or text.isspace():
            raise InputError("the file is empty")
        return text

    def lines(self) -> Iterator[str]:
        """Yield lines as they arrive, so that a stream may be of any length."""
        if b"\0" in self.first_line or not self.first_line.isascii() or "text" in vars(self):
            yield from self.text.split("\n")
            return
        line = self.first_line
        while line:
            yield from (part.decode("latin-1") for part in line.splitlines())
            line = self._stream.readline(limits.FILE_BYTES.most)

    def doubt(self, line: int, cause: str, advice: str = "", *, formats: Sequence[str] = ()) -> Doubt:
        """Make a refusal that shows the line. ``advice`` says how to pick each reading."""
        shown = next((text for number, text in numbered_lines(self.text) if number == line), "")
        message = f"{cause}, in {quoted(shown)}"
        error = Doubt(f"{message}: {advice}" if advice else message, line=line)
        error.formats = formats
        return error

    def tell(self) -> None:
        """Log how the file was read, if that was not plain."""
        if self.decisions:
            READING_LOG.info("%s: read as %s", self.name, "; ".join(self.decisions))

    def _check_size_ahead(self) -> None:
        """Refuse a file that is too large. Seeking decompresses without keeping anything, so this takes
        little memory.
        """
        position = self._stream.tell()
        self._stream.seek(limits.FILE_BYTES.most)
        limits.FILE_BYTES.check(limits.FILE_BYTES.most + len(self._stream.read(1)))
        self._stream.seek(position)


@contextmanager
def opened(path: PathLike, hints: Hints = NO_HINTS) -> Iterator[Source]:
    """Open a file, or standard input for ``-``. Every fault becomes an InputError that names it."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a file's path, not {quoted(path)}")
    name = "standard input" if path == "-" else os.fspath(path)
    try:
        with ExitStack() as stack:
            stream: Any = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
            if not hasattr(stream, "peek"):
                stream = io.BufferedReader(stream)
            start = stream.peek(10)
            for suffix, mark in _COMPRESSION_MARKS.items():
                if re.match(mark, start):
                    can_seek = stream.seekable()
                    stream = stack.enter_context(COMPRESSIONS[suffix](stream))
                    stream.seekable = lambda can_seek=can_seek: can_seek
            yield Source(name, stream, hints)
    except InputError as error:
        error.file = error.file or name
        raise
    except IsADirectoryError:
        raise InputError("this is a folder: name its files, or use sweep", file=name) from None
    except EOFError:
        raise InputError("the compressed data ends early: the file is truncated", file=name) from None
    except (OSError, zlib.error, lzma.LZMAError) as error:
        cause = getattr(error, "strerror", None) or f"the compressed data is damaged ({error})"
        raise InputError(cause[0].lower() + cause[1:], file=name) from None


def decode(data: bytes) -> str:
    """Decode by byte-order mark, else as UTF-8, else as Windows-1252, and unify the line ends."""
    for mark, cause in _BINARY_MARKS.items():
        if re.match(mark, data, re.DOTALL):
            raise InputError(f"this is {cause}")
    encoding = _wide_encoding(data)
    if not encoding and b"\0" in data:
        data = _comments(data).sub(lambda comment: comment[0].replace(b"\0", b" "), data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the {encoding.upper()} text is damaged or truncated") from None
        data = data.removeprefix(codecs.BOM_UTF8)
        text = data.decode(_narrow_encoding(_comments(data).sub(b"", data)), "replace")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\r" in text:
        text = re.sub(r"\r+\n|\r", "\n", text)
    if "\0" in text:
        raise InputError("this is binary data, not text", line=text.count("\n", 0, text.index("\0")) + 1)
    return text if text.endswith("\n") else text + "\n"


def _comments(data: bytes) -> re.Pattern[bytes]:
    """Return the pattern of a file's comments, which may hold any bytes.

    The letter c starts a comment only in a file with a DIMACS problem line.
    """
    if re.match(rb"(\xef\xbb\xbf)?\s*<[?!g]", data):
        return re.compile(rb"(?s)<!--.*?(?:-->|\Z)")
    marks = b"#%cC" if re.search(rb"(?mi)^[ \t]*p[ \t]+[a-z]+[ \t]+[0-9]+[ \t]+[0-9]", data) else b"#%"
    return re.compile(rb"(?m)^[ \t]*[" + marks + rb"][^\r\n]*")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if re.match(rb"([^\0]\0){2}", data):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){2}", data) else None


def _narrow_encoding(data: bytes) -> str:
    """Tell the encoding of a text that is not all UTF-8, from what it has outside its comments."""
    try:
        data.decode()
        return "cp1252" if data.isascii() else "utf-8"
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    declared = re.match(rb"""<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)""", data)
    lenient = data.decode("utf-8", "replace")
    broken = lenient.count("\ufffd")
    if not declared and len(re.findall(r"[^\0-\x7f]", lenient)) >= 2 * broken:
        raise InputError("a stray byte in UTF-8 text: repair the line, and save the file as UTF-8", line=line)
    encoding = declared[1].decode() if declared else "cp1252"
    try:
        text = data.decode(encoding)
    except (UnicodeError, LookupError):
        raise InputError(
            "the text is not UTF-8, UTF-16 or Windows-1252: save it as UTF-8", line=line
        ) from None
    # Other code pages decode without an error too, but not to anything like Western words.
    if not declared and re.search(r"[¡-¿]{2}|[^\0-\x7f]{4}", text):
        warn("read the text as Windows-1252, and some names look garbled: save the file as UTF-8")
    return encoding


def numbered_blocks(text: str) -> Iterator[tuple[int, str]]:
    """Yield runs of whole lines, each with its first line's number, to be split one at a time."""
    start, number = 0, 1
    while start < len(text):
        end = text.find("\n", start + 2**16) + 1 or len(text)
        yield number, text[start:end].removesuffix("\n")
        start, number = end, number + text.count("\n", start, end)


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line, stripped, with its number."""
    for first, block in numbered_blocks(text):
        yield from enumerate(map(str.strip, block.split("\n")), first)


def content_lines(text: str, comments: tuple[str, ...] = ("#", "%")) -> Iterator[tuple[int, str]]:
    """Yield the numbered lines that are neither blank nor comments."""
    return ((number, line) for number, line in numbered_lines(text) if line and not line.startswith(comments))


@contextmanager
def at_line(number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.line = error.line or number
        raise
