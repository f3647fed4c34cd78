"""Lists, checks and extracts what `ucztar` makes, or any tar inside a ucz stream.

Each function takes a path or a binary file object. Where that can seek, an archive's index saves decoding what is not
needed. `names` picks members, and all below them; with `wildcards` they are shell patterns, as `exclude` always is.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any, Literal, Unpack

from . import _ucz
from ._errors import ArchiveError, naming
from ._file import Path, Readable, is_path
from ._options import Options
from ._reader import for_reading

__all__ = ["Member", "extract", "members", "read", "verify"]


@dataclass(frozen=True, slots=True)
class Member:
    """One entry. Names are decoded as `os.fsdecode` does, and may be absolute or hold `..`."""

    name: str
    kind: Literal["file", "directory", "symlink", "hardlink", "fifo", "chardev", "blockdev", "other"]
    size: int
    mode: int
    mtime_ns: int
    link: str
    uid: int
    gid: int
    user: str
    group: str


@dataclass
class _Request:
    file: _ucz.File
    options: _ucz.Options
    names: list[bytes]
    wildcards: bool
    exclude: list[bytes]


def _encoded(names: Path | Iterable[Path]) -> list[bytes]:
    return [os.fsencode(name) for name in ([names] if isinstance(names, str | bytes | os.PathLike) else names)]


@contextmanager
def _request(
    file: Any,
    options: Options,
    names: Path | Iterable[Path] | None = None,
    wildcards: bool = False,
    exclude: Path | Iterable[Path] = (),
) -> Iterator[_Request]:
    wanted = [] if names is None else _encoded(names)
    # To the library, no names means all members.
    unwanted = _encoded(exclude) if wanted or names is None else [b"*"]
    with ExitStack() as stack:
        if is_path(file):
            file = stack.enter_context(open(os.fsdecode(file), "rb"))
        stack.enter_context(naming(getattr(file, "name", None)))
        yield _Request(for_reading(file), _ucz.Options({**options}), wanted, wildcards, unwanted)


def members(
    file: Path | Readable,
    names: Path | Iterable[Path] | None = None,
    *,
    wildcards: bool = False,
    exclude: Path | Iterable[Path] = (),
    **options: Unpack[Options],
) -> list[Member]:
    """List the members, in the order in which they are stored."""
    with _request(file, options, names, wildcards, exclude) as request:
        listed = _ucz.archive_list(request)
    for fields in listed:
        fields.update({key: os.fsdecode(fields[key]) for key in ("name", "link", "user", "group")})
    return [Member(**fields) for fields in listed]


def extract(
    file: Path | Readable,
    directory: str | os.PathLike[str] = ".",
    names: Path | Iterable[Path] | None = None,
    *,
    wildcards: bool = False,
    exclude: Path | Iterable[Path] = (),
    strip_components: int = 0,
    keep_old_files: bool = False,
    **options: Unpack[Options],
) -> None:
    """Extract into `directory`, which is made if need be. Nothing outside it is written, whatever the archive holds.

    The umask applies, owners are not restored, and devices are refused. It stops at the first member that fails.
    """
    with _request(file, options, names, wildcards, exclude) as request:
        os.makedirs(directory, exist_ok=True)
        _ucz.archive_extract(request, directory, strip_components, keep_old_files)


def read(file: Path | Readable, name: Path, **options: Unpack[Options]) -> bytes:
    """Give the content of the file `name`. Of several with that name, the last counts."""
    with _request(file, options, name) as request:
        content = _ucz.archive_read(request)
        if content is None:
            raise ArchiveError(f"{os.fsdecode(name)}: not a regular file")
        return content


def verify(file: Path | Readable, **options: Unpack[Options]) -> None:
    """Check every block and header, and that the index agrees with them."""
    with _request(file, options) as request:
        _ucz.archive_test(request)
