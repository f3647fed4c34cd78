"""Bags of lines in compressed files, at any fsspec URL. Even one file is read in parallel, by its blocks.

Each block is decoded once, though lines span blocks: one task decodes a chunk, a second takes the unfinished line at
its end, and a third makes lines of the chunk and the unfinished line before it.
"""

from __future__ import annotations

import codecs
import os
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias, Unpack

import dask.bag
import dask.base
import fsspec
from dask.delayed import Delayed, delayed
from dask.utils import parse_bytes

from . import _split, _ucz
from ._errors import Error, naming
from ._options import Options
from ._reader import for_reading

__all__ = ["read_text", "to_textfiles"]

_Url: TypeAlias = str | os.PathLike[str]
# Listing reads a few bytes of each block, so a remote file should not fetch far ahead.
_LISTING_READ_AHEAD = 64 << 10


class _Text:
    """One file, and how to read it. Every task carries a copy."""

    def __init__(
        self, file: Any, chunk_size: int | None, encoding: str, errors: str, delimiter: str | None, include_path: bool
    ) -> None:
        self.fs, self.path = file.fs, file.path
        self.encoding, self.errors, self.delimiter, self.include_path = encoding, errors, delimiter, include_path
        self.separator = _split.separator(encoding, delimiter) or b""
        self.chunk_size = chunk_size if self.separator else None

    def offsets(self) -> list[int]:
        assert self.chunk_size
        with naming(self.path), self.fs.open(self.path, "rb", block_size=_LISTING_READ_AHEAD) as file:
            return _split.chunk_offsets(_ucz.blocks(for_reading(file)), self.chunk_size)

    def lines(self, data: bytes, is_first: bool) -> list[Any]:
        has_mark = codecs.lookup(self.encoding).name == "utf-8-sig"
        encoding = "utf-8" if has_mark and not is_first else self.encoding
        lines = _split.lines(data, encoding, self.errors, self.delimiter)
        return [(line, self.path) for line in lines] if self.include_path else lines


def _read_whole(text: _Text, options: dict[str, object]) -> list[Any]:
    with naming(text.path), text.fs.open(text.path, "rb") as file:
        return text.lines(_ucz.Reader(for_reading(file), _ucz.Options(options)).read(), is_first=True)


def _read_chunk(text: _Text, options: dict[str, object], start: int, end: int, size: int) -> bytes:
    with naming(text.path), text.fs.open(text.path, "rb") as file:
        reader = _ucz.Reader(for_reading(file), _ucz.Options(options))
        if reader.size() != size:
            raise Error("the file has changed since read_text was called")
        reader.seek(start)
        return reader.read(end - start)


def _unfinished(text: _Text, chunk: bytes) -> bytes | None:
    """What follows the chunk's last line, or None if no line ends in it."""
    cut = _split.last_cut(chunk, text.separator)
    return None if cut is None else chunk[cut:]


def _lines(
    text: _Text, options: dict[str, object], number: int, is_last: bool, before: bytes | None, chunk: bytes
) -> list[Any]:
    """The lines that end in a chunk."""
    cut = len(chunk) if is_last else _split.last_cut(chunk, text.separator)
    if cut is None:
        return []
    parts = [chunk[:cut]]
    if before is None:
        # The line is longer than a chunk. Reading its start again keeps tasks from depending on all before them.
        offsets = text.offsets()
        while before is None and number > 0:
            number -= 1
            earlier = _read_chunk(text, options, offsets[number], offsets[number + 1], offsets[-1])
            before = _unfinished(text, earlier)
            parts.append(earlier if before is None else before)
    elif before:
        parts.append(before)
    return text.lines(b"".join(reversed(parts)), is_first=before is None)


def _partitions(text: _Text, options: Delayed | dict[str, object]) -> list[Delayed]:
    offsets = text.offsets() if text.chunk_size else []
    if len(offsets) <= 2:
        return [delayed(_read_whole)(text, options)]
    partitions, before = [], None
    for number in range(len(offsets) - 1):
        chunk = delayed(_read_chunk)(text, options, offsets[number], offsets[number + 1], offsets[-1])
        partitions.append(delayed(_lines)(text, options, number, number == len(offsets) - 2, before, chunk))
        before = delayed(_unfinished)(text, chunk)
    return partitions


def _for_tasks(options: dict[str, object]) -> Delayed | dict[str, object]:
    # The workers already keep every core busy.
    options = {"threads": 1, **options}
    _ucz.Options(options).check()
    # A dictionary is large, so it stands in the graph once.
    return delayed(options, traverse=False) if options.get("dictionary") else options


def read_text(
    urlpath: _Url | Sequence[_Url],
    blocksize: int | str | None = "16MB",
    encoding: str = "utf-8",
    errors: str = "strict",
    linedelimiter: str | None = None,
    *,
    collection: bool = True,
    storage_options: dict[str, Any] | None = None,
    include_path: bool = False,
    **options: Unpack[Options],
) -> Any:
    """Give a bag of the lines in compressed files, as `dask.bag.read_text` does.

    A partition is whole blocks, with at least `blocksize` bytes of content if the file has them. With None, it is a
    whole file. With `collection=False` the result is a list of delayed partitions.
    """
    size = parse_bytes(blocksize) if isinstance(blocksize, str) else blocksize
    if size is not None and size <= 0:
        raise ValueError("blocksize must be positive, or None")
    files = fsspec.open_files(urlpath, "rb", **(storage_options or {}))
    if not files:
        raise FileNotFoundError(f"no files match {urlpath!r}")
    shared = _for_tasks({**options})
    texts = (_Text(file, size, encoding, errors, linedelimiter, include_path) for file in files)
    partitions = [partition for text in texts for partition in _partitions(text, shared)]
    return dask.bag.from_delayed(partitions) if collection else partitions


def _write(
    lines: Iterable[str | bytes], file: Any, encoding: str, last_endline: bool, options: dict[str, object]
) -> str:
    texts = [line.decode() if isinstance(line, bytes) else line for line in lines]
    if last_endline:
        texts.append("")
    # All is compressed before the file is opened, so that a failure never leaves a valid file with lines missing.
    packed = _ucz.compress("\n".join(texts).encode(encoding), _ucz.Options(options))
    with file as output:
        output.write(packed)
    return str(file.path)


def to_textfiles(
    bag: dask.bag.Bag,
    path: _Url | Sequence[_Url],
    name_function: Callable[[int], str] | None = None,
    encoding: str = "utf-8",
    *,
    compute: bool = True,
    storage_options: dict[str, Any] | None = None,
    last_endline: bool = False,
    level: int | None = None,
    **options: Unpack[Options],
) -> list[Any]:
    """Write each partition to a compressed file, a line for each item, as `Bag.to_textfiles` does.

    `path` is a pattern with one `*`, a directory, or a list with a path for each partition. The result is the paths, or
    with `compute=False` the delayed writes. There is no window unless you set one, so that the files split well.
    """
    shared = _for_tasks({"level": level, "window": 0, **options})
    if isinstance(path, str | os.PathLike) and "*" not in os.fspath(path):
        name = os.fspath(path)
        path = [name] if name.endswith(".ucz") else name.rstrip("/") + "/*.ucz"
    if not isinstance(path, str | os.PathLike) and len(path) != bag.npartitions:
        raise ValueError(f"{bag.npartitions} partitions need as many paths, or a pattern with '*'")
    files = fsspec.open_files(path, "wb", name_function=name_function, num=bag.npartitions, **(storage_options or {}))
    writes = [
        delayed(_write, pure=False)(lines, file, encoding, last_endline, shared)
        for lines, file in zip(bag.to_delayed(), files, strict=True)
    ]
    return list(dask.base.compute(*writes)) if compute else writes
