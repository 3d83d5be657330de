"""Decode R's serialization, as in .rds and .RData files. Nothing in a file is run.

Only vectors and lists are kept. Functions, environments and the like are read past, so a workspace
may hold anything beside its data. R's own account of the format is "R Internals", section 1.8.
"""

import codecs
import io
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from agestd.model import limits

# R's numbers for its types of object.
_SYMBOL, _PAIRLIST, _ENVIRONMENT, _CALL, _STRING = 1, 2, 4, 6, 9
LOGICAL, INTEGER, DOUBLE, CHARACTER, LIST = 10, 13, 14, 16, 19
_COMPLEX, _EXPRESSION, _BYTECODE, _POINTER, _WEAK_REFERENCE, _RAW, _S4 = 15, 20, 21, 22, 23, 24, 25
_COMPACT, _SHARED_CALL_AGAIN, _SHARED_CALL, _NULL, _REFERENCE = 238, 243, 244, 254, 255
_LINKED = (_PAIRLIST, 3, 5, _CALL, 17)  # with functions, promises and "..."
_BUILT_IN = (7, 8)
_CALL_WITH_ATTRIBUTES = (239, 240)
_NAMED_ENVIRONMENTS = (247, 248, 249)
_WITHOUT_CONTENT = (241, 242, 250, 251, 252, 253, _NULL)
# Flags beside the type.
_HAS_ATTRIBUTES, _HAS_NAME, _IS_LATIN_1, _IS_UTF_8 = 1 << 9, 1 << 10, 1 << 14, 1 << 15
NA_INTEGER = -(2**31)

Text = str | bytes | None  # bytes where the file does not mark the encoding; None for NA


@dataclass
class RObject:
    """A vector or list. Its values are an array of numbers, or a list of texts or of objects."""

    type: int
    values: Any = ()
    attributes: dict[Text, "RObject"] = field(default_factory=dict)


class Decoder:
    """Reads the one object of a file. That of a workspace is a list with names."""

    def __init__(self, data: bytes) -> None:
        self._stream = io.BytesIO(data)
        self._size = len(data)
        self.is_workspace = data.startswith(b"RD")
        if self.is_workspace:
            self._stream.readline()
        self._is_ascii = self._stream.readline().startswith(b"A")
        self._references: list[RObject] = []
        self._texts: dict[Text, Text] = {}  # so that equal texts share their memory
        version, _writer, _oldest_reader = self._integers(3)
        self.encoding = self._bytes(self._integer()).decode() if version == 3 else None

    @property
    def unmarked_texts(self) -> list[bytes]:
        """The texts read so far that are in the encoding of the computer that wrote them."""
        return [text for text in self._texts if isinstance(text, bytes)]

    def _take(self, size: int) -> bytes:
        content = self._stream.read(size)
        if len(content) != size:
            raise ValueError("the file is cut short")
        return content

    def _integer(self) -> int:
        if self._is_ascii:
            line = self._stream.readline().strip()
            return NA_INTEGER if line == b"NA" else int(line)
        return int.from_bytes(self._take(4), signed=True)

    def _length(self) -> int:
        length = self._integer()
        if not 0 <= length <= self._size:
            raise ValueError("an impossible length")
        return length

    def _integers(self, length: int) -> Any:
        if self._is_ascii:
            return np.array([self._integer() for _ in range(length)], dtype=np.int32)
        return np.frombuffer(self._take(4 * length), ">i4").astype(np.int32)

    def _doubles(self, length: int) -> Any:
        if self._is_ascii:
            return np.array([_ascii_double(self._stream.readline()) for _ in range(length)])
        return np.frombuffer(self._take(8 * length), ">f8").astype(np.float64)

    def _bytes(self, length: int) -> bytes:
        if self._is_ascii:
            line = self._stream.readline().rstrip(b"\r\n").replace(b"\\?", b"?")
            return codecs.decode(line, "unicode_escape").encode("latin-1")
        return self._take(length)

    def _text(self, flags: int) -> Text:
        length = self._integer()
        if length == -1:
            return None
        content = self._bytes(length)
        text: Text = content
        if flags & _IS_LATIN_1:
            text = content.decode("cp1252", errors="replace")  # as R itself takes it
        elif content.isascii() or flags & _IS_UTF_8:
            text = content.decode(errors="replace")
        return self._texts.setdefault(text, text)

    def read(self) -> RObject:
        """Read the next object."""
        return self._object(self._integer())

    def _object(self, flags: int) -> RObject:
        kind = flags & 0xFF
        if kind == _REFERENCE:
            return self._references[((flags >> 8) or self._integer()) - 1]
        if kind in _LINKED:
            return self._pairlist(flags)
        if kind == _COMPACT:
            return self._compact_vector()
        found = RObject(kind)
        if kind in (_SYMBOL, _ENVIRONMENT, _POINTER, _WEAK_REFERENCE, *_NAMED_ENVIRONMENTS):
            self._references.append(found)
        found.values = self._values(kind, flags)
        if flags & _HAS_ATTRIBUTES:
            found.attributes = self._attributes()
        return found

    def _values(self, kind: int, flags: int) -> Any:
        if kind in (LOGICAL, INTEGER):
            return self._integers(self._length())
        if kind == DOUBLE:
            return self._doubles(self._length())
        if kind == CHARACTER:
            return [self._text(self._integer()) for _ in range(self._length())]
        if kind in (LIST, _EXPRESSION):
            return [self.read() for _ in range(self._length())]
        if kind == _STRING:
            return [self._text(flags)]
        if kind == _SYMBOL:
            return self.read().values
        self._skip(kind)
        return ()

    def _attributes(self) -> dict[Text, RObject]:
        pairs = self.read()
        if not pairs.values:
            return {}
        return dict(zip(pairs.attributes["names"].values, pairs.values, strict=True))

    def _pairlist(self, flags: int) -> RObject:
        """Read a chain of linked items, as a list with names if it is a plain pairlist."""
        kind = LIST if flags & 0xFF == _PAIRLIST else _CALL
        names, items = [], []
        while flags & 0xFF in _LINKED:
            if flags & _HAS_ATTRIBUTES:
                self.read()
            tag = self.read().values if flags & _HAS_NAME else ()
            names.append(tag[0] if tag else "")
            items.append(self.read())
            flags = self._integer()
        last = self._object(flags)
        if last.type != _NULL:
            names.append("")
            items.append(last)
        return RObject(kind, items, {"names": RObject(CHARACTER, names)})

    def _compact_vector(self) -> RObject:
        """Expand one of the short forms in which R saves such vectors as 1:100."""
        form, state, attributes = self.read().values[0].values[0], self.read(), self._attributes()
        if form in ("compact_intseq", "compact_realseq"):
            length, start, step = state.values
            limits.check_grid(int(length), 1)
            values = start + step * np.arange(int(length))
            if form == "compact_intseq":
                return RObject(INTEGER, values.astype(np.int32), attributes)
            return RObject(DOUBLE, values, attributes)
        source = state.values[0]
        if form == "deferred_string":  # as.character() of numbers
            texts = [
                None if np.isnan(number) or number == NA_INTEGER else f"{number:.15g}"
                for number in source.values
            ]
            return RObject(CHARACTER, texts, attributes)
        if form.startswith("wrap_"):
            return RObject(source.type, source.values, attributes)
        raise ValueError("a vector that only its own package can expand")

    def _skip(self, kind: int) -> None:
        """Read past an object that cannot be part of a table."""
        if kind == _ENVIRONMENT:
            self._integer()  # whether it is locked
            self._skip_objects(4)
        elif kind in _NAMED_ENVIRONMENTS:
            self._integer()  # always 0
            self._skip_objects(self._length())
        elif kind == _POINTER:
            self._skip_objects(2)
        elif kind == _COMPLEX:
            self._doubles(2 * self._length())
        elif kind == _RAW and self._is_ascii:
            for _ in range(self._length()):
                self._stream.readline()
        elif kind == _RAW or kind in _BUILT_IN:
            self._bytes(self._length())
        elif kind == _BYTECODE:
            self._integer()  # the number of shared calls
            self._skip_bytecode()
        elif kind not in (_WEAK_REFERENCE, _S4, *_WITHOUT_CONTENT):
            raise ValueError("an unknown type of object")

    def _skip_objects(self, count: int) -> None:
        for _ in range(count):
            self.read()

    def _skip_bytecode(self) -> None:
        self.read()  # the instructions, which their constants follow
        for _ in range(self._length()):
            kind = self._integer()
            if kind == _BYTECODE:
                self._skip_bytecode()
            else:
                self._skip_constant(kind)

    def _skip_constant(self, kind: int) -> None:
        while kind in (_PAIRLIST, _CALL, _SHARED_CALL, *_CALL_WITH_ATTRIBUTES):
            if kind == _SHARED_CALL:
                _position, kind = self._integers(2)
            if kind in _CALL_WITH_ATTRIBUTES:
                self.read()
            self.read()  # its name
            self._skip_constant(self._integer())
            kind = self._integer()
        if kind == _SHARED_CALL_AGAIN:
            self._integer()
        else:
            self.read()


def _ascii_double(line: bytes) -> float:
    text = line.strip().decode()
    if text == "NA":
        return np.nan
    return float.fromhex(text) if "0x" in text else float(text)
