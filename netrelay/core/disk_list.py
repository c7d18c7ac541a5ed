"""A list that spills to disk, so that memory does not grow with a sweep."""

import pickle
import tempfile
import threading
import weakref
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import IO, Any, TypeVar, cast, overload

T = TypeVar("T")

IN_MEMORY = 500


class DiskList(Sequence[T]):
    """A sequence that holds its first items in memory and pickles the rest to a temporary file.

    Items may be put in any order. They are read in the order of their numbers.
    """

    def __init__(self, items: Iterable[T] = ()) -> None:
        self._held: dict[int, T] = {}
        self._spilled: dict[int, tuple[int, int]] = {}  # offset and size
        self._order: list[int] = []
        self._file: IO[bytes] | None = None
        self._reading = threading.Lock()
        for item in items:
            self.append(item)

    def append(self, item: T) -> None:
        """Add an item, numbered by how many there are already."""
        self.put(len(self), item)

    def put(self, number: int, item: T) -> None:
        """Add an item under a number. Numbers give the order, and may have gaps."""
        if len(self._held) >= IN_MEMORY and number not in self._held:
            # A full disk, or a class that has no name to pickle by, costs only memory.
            with suppress(OSError, pickle.PicklingError, AttributeError):
                self._spilled[number] = self._spill(zlib.compress(pickle.dumps(item), 1))
                return
        self._held[number] = item

    def _spill(self, packed: bytes) -> tuple[int, int]:
        if self._file is None:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        offset = self._file.seek(0, 2)
        if self._file.write(packed) != len(packed):
            raise OSError("the disk is full")
        return offset, len(packed)

    def as_list(self) -> list[T]:
        """A true list if nothing was spilled, or else something that reads as one."""
        return cast(list[T], self) if self._spilled else list(self)

    def __len__(self) -> int:
        return len(self._held) + len(self._spilled)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> list[T]: ...
    def __getitem__(self, index: int | slice) -> T | list[T]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        if len(self._order) != len(self):
            self._order = sorted([*self._held, *self._spilled])
        if (number := self._order[index]) in self._held:
            return self._held[number]
        assert self._file
        offset, size = self._spilled[number]
        with self._reading:
            self._file.seek(offset)
            packed = self._file.read(size)
        return cast(T, pickle.loads(zlib.decompress(packed)))

    def __iter__(self) -> Iterator[T]:
        return (self[index] for index in range(len(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, DiskList | list) or len(other) != len(self):
            return False
        return all(a == b for a, b in zip(self, other, strict=True))

    def __add__(self, other: Iterable[T]) -> list[T]:
        return [*self, *other]

    def __radd__(self, other: Iterable[T]) -> list[T]:
        return [*other, *self]

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)
