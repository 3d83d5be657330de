"""A bounded cache that threads can share."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

T = TypeVar("T")


@dataclass
class _Entry:
    weight: float
    is_made: bool = False
    value: Any = None
    making: threading.Lock = field(default_factory=threading.Lock)


class Cache:
    """It drops the least recently used entries once their weights add up to over `capacity`."""

    def __init__(self, capacity: int) -> None:
        self._capacity, self._load = capacity, 0.0
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._changing = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], T], weight: float = 1) -> T:
        """The value under `key`. If several threads want a new one at once, one computes it."""
        with self._changing:
            if (entry := self._entries.get(key)) is None:
                entry = self._entries[key] = _Entry(weight)
                self._load += weight
            self._entries.move_to_end(key)
            while self._load > self._capacity:
                _, oldest = self._entries.popitem(last=False)
                self._load -= oldest.weight
        with entry.making:
            if not entry.is_made:
                entry.value, entry.is_made = compute(), True
        return entry.value

    def clear(self) -> None:
        with self._changing:
            self._entries.clear()
            self._load = 0

    def __len__(self) -> int:
        return len(self._entries)
