"""Compression for text in the world's languages, with the interface of the gzip module.

`ucz.archive` lists and extracts archives, and `ucz.dask` reads and writes bags of lines.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from . import _ucz, archive
from ._errors import ArchiveError, DictionaryError, Error, LimitError, TruncatedError
from ._file import UczFile, open
from ._options import Options
from ._ucz import Dictionary

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

__all__ = [
    "ArchiveError",
    "Dictionary",
    "DictionaryError",
    "Error",
    "LimitError",
    "Options",
    "TruncatedError",
    "UczFile",
    "archive",
    "compress",
    "decompress",
    "open",
]
__version__ = _ucz.VERSION


def compress(data: ReadableBuffer, level: int | None = None, **options: Unpack[Options]) -> bytes:
    """Compress `data` into one frame. `level` is from 1 (fastest) to 9 (smallest), and 6 by default."""
    return _ucz.compress(data, _ucz.Options({"level": level, **options}))


def decompress(data: ReadableBuffer, **options: Unpack[Options]) -> bytes:
    """Decompress a whole stream of one or more frames. Set `max_output` where `data` is not trusted."""
    return _ucz.decompress(data, _ucz.Options({**options}))


def _register_with_fsspec() -> None:
    try:
        from fsspec.compression import register_compression
    except ImportError:
        return
    register_compression("ucz", UczFile, "ucz", force=True)


_register_with_fsspec()
