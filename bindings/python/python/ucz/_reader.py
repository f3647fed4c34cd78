"""A stream's content as a raw file."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any

from . import _ucz
from ._errors import naming

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

BUFFER_SIZE = 128 << 10


def can_seek(file: Any) -> bool:
    return bool(hasattr(file, "seekable") and file.seekable())


def for_reading(file: Any) -> _ucz.File:
    """The stream that starts where `file` stands."""
    if can_seek(file):
        return _ucz.File(file, "read", file.tell())
    # On a pipe, read would wait for more than the block that is already there.
    return _ucz.File(file, "read1" if isinstance(file, io.BufferedReader) else "read", None)


class RawReader(io.RawIOBase):
    def __init__(self, file: Any, name: object, options: _ucz.Options) -> None:
        self._reader = _ucz.Reader(for_reading(file), options)
        self._name = name
        self._can_seek = can_seek(file)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._can_seek

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        with naming(self._name), memoryview(buffer) as view, view.cast("B") as room:
            data = self._reader.read_some(len(room))
            room[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        with naming(self._name):
            return self._reader.read()

    def tell(self) -> int:
        return self._reader.position

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        with naming(self._name):
            if whence == io.SEEK_CUR:
                offset += self.tell()
            elif whence == io.SEEK_END:
                offset += self._reader.size()
            elif whence != io.SEEK_SET:
                raise ValueError(f"invalid whence: {whence}")
            elif offset < 0:
                raise ValueError(f"negative seek position: {offset}")
            if offset != self.tell():
                self._reader.seek(max(offset, 0))
        return self.tell()
