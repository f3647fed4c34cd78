"""Compresses into a file object."""

from __future__ import annotations

import errno
import io
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from . import _ucz

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

# A long write goes in steps of this size, which bounds the memory and lets signals through.
STEP = 1 << 20


class Writer:
    def __init__(self, file: Any, options: _ucz.Options) -> None:
        self._file = file
        self._encoder = _ucz.Writer(file, options)
        # A failure may have left a gap in the stream, so nothing may follow it.
        self._failure: BaseException | None = None
        self.position = 0

    def _emit(self, code: Callable[..., None], *content: bytes) -> None:
        if self._failure is not None:
            raise self._failure
        # An interrupt nearly always comes here, where it leaves no gap.
        code(*content)
        try:
            packed = self._encoder.take()
            while packed:
                count = self._file.write(packed)
                # From a raw file, None means that nothing was written. Other objects may just give no count.
                if count == 0 or (count is None and isinstance(self._file, io.RawIOBase)):
                    raise BlockingIOError(errno.EAGAIN, "the file takes no more bytes")
                packed = b"" if count is None else packed[count:]
        except BaseException as failure:
            self._failure = failure
            raise

    def write(self, data: ReadableBuffer) -> int:
        if type(data) is bytes and len(data) <= STEP:
            self._emit(self._encoder.write, data)
            self.position += len(data)
            return len(data)
        with memoryview(data) as view:
            if not view.c_contiguous or not view.nbytes:
                return self.write(view.tobytes())
            with view.cast("B") as flat:
                return sum(self.write(flat[start : start + STEP].tobytes()) for start in range(0, len(flat), STEP))

    def flush(self) -> None:
        self._emit(self._encoder.flush)
        self._flush_file()

    def finish(self) -> None:
        self._emit(self._encoder.finish)
        self._flush_file()

    def _flush_file(self) -> None:
        if hasattr(self._file, "flush"):
            self._file.flush()
