"""The exceptions, which the native module raises too."""

from collections.abc import Iterator
from contextlib import contextmanager


class Error(Exception):
    """The data is damaged, or is not in ucz format, or needs a newer version."""


class TruncatedError(Error, EOFError):
    """The input ends inside a frame."""


class LimitError(Error):
    """Decoding would go over `max_output` or `memory_limit`."""


class DictionaryError(Error):
    """A dictionary is missing, unreadable or damaged, or cannot be trained."""


class ArchiveError(Error):
    """The content is no valid tar, or a member is missing or cannot be extracted."""


@contextmanager
def naming(name: object) -> Iterator[None]:
    """Put a file's name, if it has one, before the message of any error."""
    try:
        yield
    except Error as error:
        if name and isinstance(name, str):
            error.args = (f"{name}: {error}",)
        raise
