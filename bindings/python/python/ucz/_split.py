"""Divides a stream's content into chunks of whole blocks, and chunks into whole lines."""

import codecs
import io
from collections.abc import Iterable

# In these, a character's bytes never occur within or across other characters.
SELF_SYNCHRONISING = ("utf-8", "ascii", "iso8859-", "cp125", "cp437", "cp866", "cp874", "koi8-", "mac-", "tis-620")
# In these, that holds for the characters below "0".
DOUBLE_BYTE = ("big5", "cp932", "cp949", "cp950", "euc_", "gb", "shift_jis")


def chunk_offsets(blocks: Iterable[tuple[int, int, int, int, list[int]]], size: int) -> list[int]:
    """Where chunks of at least `size` bytes start in the content, and where the last ends.

    A splice makes its content from earlier blocks, which its chunk must decode again if they lie in another. So a chunk
    goes on until it is as large as all that it borrows, which keeps the work within about twice that of one reader.
    """
    offsets, end = [0], 0
    held: dict[int, int] = {}
    own: set[int] = set()
    borrowed = 0
    for position, offset, content_size, held_size, sources in blocks:
        # A source comes just before the first splice that needs it, so it starts the chunk of that splice.
        if offset - offsets[-1] >= max(size, borrowed):
            offsets.append(offset)
            own, borrowed = set(), 0
        held[position] = held_size
        borrowed += sum(held.get(source, 0) for source in set(sources) - own)
        own.update([position], sources)
        end = offset + content_size
    return offsets if len(offsets) > 1 and offsets[-1] == end else [*offsets, end]


def separator(encoding: str, delimiter: str | None) -> bytes | None:
    """The bytes that end a line, or None if they cannot be told without decoding from the start."""
    name, delimiter = codecs.lookup(encoding).name, delimiter or "\n"
    if name == "utf-8-sig":
        return delimiter.encode()
    if name.startswith(SELF_SYNCHRONISING) or (name.startswith(DOUBLE_BYTE) and max(delimiter) < "0"):
        return delimiter.encode(encoding)
    return None


def last_cut(chunk: bytes, separator: bytes) -> int | None:
    """The end of the last separator in `chunk` that surely ends a line, whatever came before the chunk.

    One that overlaps an earlier one may not: in "\\n\\n\\n", only the first two make a "\\n\\n".
    """
    reach, end = len(separator) - 1, len(chunk)
    while (start := chunk.rfind(separator, reach, end)) >= 0:
        end = start + reach
        if chunk.find(separator, start - reach, end) < 0:
            return start + len(separator)
    return None


def lines(data: bytes, encoding: str, errors: str, delimiter: str | None) -> list[str]:
    """Split as `dask.bag.read_text` does. Lines keep their ends."""
    if not delimiter:
        return list(io.TextIOWrapper(io.BytesIO(data), encoding, errors, delimiter))
    *ended, last = data.decode(encoding, errors).split(delimiter)
    return [line + delimiter for line in ended] + ([last] if last else [])
