"""`open`, and the file object that it gives."""

from __future__ import annotations

import builtins
import io
import os
import threading
from typing import TYPE_CHECKING, Literal, Protocol, TypeAlias, Unpack, overload

from . import _ucz
from ._options import Options
from ._reader import BUFFER_SIZE, RawReader
from ._writer import Writer

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]


def is_path(file: object) -> bool:
    # Some file objects, such as fsspec's, are path-like too.
    return isinstance(file, str | bytes | os.PathLike) and not hasattr(file, "read") and not hasattr(file, "write")


class UczFile(io.BufferedIOBase):
    """A binary file whose content is compressed, as with `gzip.GzipFile`.

    `file` is a path, or a file object, which is left open. `mode` is "r", "w", "x" or "a", with or without "b".
    """

    def __init__(
        self,
        file: Path | Readable | Writable,
        mode: str = "rb",
        level: int | None = None,
        **options: Unpack[Options],
    ) -> None:
        self._lock = threading.RLock()
        self._reader: io.BufferedReader[RawReader] | None = None
        self._writer: Writer | None = None
        self._owned: io.IOBase | None = None

        self.mode = mode.removesuffix("b") + "b"
        if self.mode not in ("rb", "wb", "xb", "ab"):
            raise ValueError(f"invalid mode: {mode!r}")
        settings = _ucz.Options({"level": level, **options})
        if self.mode != "rb":
            settings.check()

        self._file: object = file
        if is_path(file):
            self.name = os.fsdecode(file)  # type: ignore[arg-type]
            self._file = self._owned = builtins.open(self.name, self.mode)  # type: ignore[assignment]  # noqa: SIM115
        elif hasattr(file, "read" if self.mode == "rb" else "write"):
            self.name = getattr(file, "name", "")
        else:
            raise TypeError(f"expected a path or a binary file object, not {type(file).__name__}")

        if self.mode == "rb":
            self._reader = io.BufferedReader(RawReader(self._file, self.name, settings), BUFFER_SIZE)
        else:
            self._writer = Writer(self._file, settings)

    def _expect_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _reading(self) -> io.BufferedReader[RawReader]:
        if self._reader is None:
            self._expect_open()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._reader

    def readable(self) -> bool:
        self._expect_open()
        return self._reader is not None

    def writable(self) -> bool:
        self._expect_open()
        return self._writer is not None

    def seekable(self) -> bool:
        return self.readable() and self._reading().seekable()

    def fileno(self) -> int:
        """The descriptor of the compressed file."""
        self._expect_open()
        if not hasattr(self._file, "fileno"):
            raise io.UnsupportedOperation("the file has no descriptor")
        return int(self._file.fileno())

    def read(self, size: int | None = -1, /) -> bytes:
        return self._reading().read(size)

    def read1(self, size: int = -1, /) -> bytes:
        return self._reading().read1(size if size >= 0 else BUFFER_SIZE)

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        return self._reading().readinto(buffer)

    def readline(self, size: int | None = -1, /) -> bytes:
        return self._reading().readline(size)

    def peek(self, size: int = 0, /) -> bytes:
        return self._reading().peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        """Move in the content, decoding nothing on the way. It stops at either end."""
        return self._reading().seek(offset, whence)

    def tell(self) -> int:
        return self._reading().tell() if self._writer is None else self._writer.position

    def write(self, data: ReadableBuffer, /) -> int:
        with self._lock:
            if self._writer is None:
                self._expect_open()
                raise io.UnsupportedOperation("the file is not open for writing")
            return self._writer.write(data)

    def flush(self) -> None:
        """End the block, so that all that was written can be decoded. Frequent flushes cost much compression."""
        with self._lock:
            self._expect_open()
            if self._writer is not None:
                self._writer.flush()

    def close(self) -> None:
        """Finish the stream. If this raises, the stream is not whole, and readers will say so."""
        with self._lock:
            writer, owned = self._writer, self._owned
            self._reader = self._writer = self._owned = self._file = None
            try:
                if writer is not None:
                    writer.finish()
            finally:
                super().close()
                if owned is not None:
                    owned.close()


class _UnderText(UczFile):
    is_closing = False

    def seekable(self) -> bool:
        # A text file starts with a byte order mark only if it can seek, so one that is new must claim to.
        if self.mode == "ab":
            return isinstance(self._file, io.IOBase) and self._file.seekable() and self._file.tell() == 0
        return self.writable() or super().seekable()

    def flush(self) -> None:
        # A text file flushes before it closes, which would cost a short text its short frame.
        if not self.is_closing:
            super().flush()


class _TextFile(io.TextIOWrapper):
    def close(self) -> None:
        if isinstance(self.buffer, _UnderText):
            self.buffer.is_closing = True
        super().close()


@overload
def open(
    file: Path | Readable | Writable,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    level: int | None = None,
    **options: Unpack[Options],
) -> UczFile: ...


@overload
def open(
    file: Path | Readable | Writable,
    mode: Literal["rt", "wt", "xt", "at"],
    level: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[Options],
) -> io.TextIOWrapper: ...


@overload
def open(
    file: Path | Readable | Writable,
    mode: str,
    level: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[Options],
) -> UczFile | io.TextIOWrapper: ...


def open(
    file: Path | Readable | Writable,
    mode: str = "rb",
    level: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[Options],
) -> UczFile | io.TextIOWrapper:
    """Open a compressed file in binary or text mode, as `gzip.open` does. Text is UTF-8 by default."""
    if "t" not in mode:
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("binary mode takes no encoding, errors or newline")
        return UczFile(file, mode, level, **options)
    if mode not in ("rt", "wt", "xt", "at"):
        raise ValueError(f"invalid mode: {mode!r}")
    encoding = encoding or "utf-8"
    # Refuses a wrong argument before the file is emptied.
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline).close()
    # The collector may close the binary file first, so the text file must hold nothing back.
    return _TextFile(_UnderText(file, mode[0], level, **options), encoding, errors, newline, write_through=True)
