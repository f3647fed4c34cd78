"""The keyword arguments that all functions share. None leaves a setting at its default."""

from collections.abc import Sequence
from typing import TypedDict

from ._ucz import Dictionary


class Options(TypedDict, total=False):
    """Each direction ignores the settings that are not its own."""

    method: str | None
    block_size: int | None
    window: int | None
    rsyncable: bool | None
    dictionary: Dictionary | Sequence[Dictionary] | None
    find_dictionaries: bool | None
    threads: int | None
    memory_limit: int | None
    max_output: int | None
