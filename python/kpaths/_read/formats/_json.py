"""JSON as a stream, so that only one node or edge at a time is held as Python objects."""

import json
import re
from collections.abc import Iterator
from typing import Any

from kpaths._errors import ReadError
from kpaths._messages import shown
from kpaths._read._limits import DEEPEST_NESTING, LONGEST_LINE, check_nesting
from kpaths._read._text import Text

_SPACE = re.compile(r"[ \t\n]*")
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
# A number or word this near the end of the text read so far may go on in the next block.
_LONGEST_WORD = len("-Infinity")


class Number(str):
    """A number as it was written, so that it follows the same rules as in any other format."""

    __slots__ = ()


class _RepeatedKey(Exception):
    pass


def _as_dict(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(members := dict(pairs)) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise _RepeatedKey(key)
            seen.add(key)
    return members


_DECODER = json.JSONDecoder(
    parse_float=Number, parse_int=Number, parse_constant=Number, object_pairs_hook=_as_dict
)


class JsonStream:
    """Walks through objects and arrays, and leaves the values in them to the standard library."""

    def __init__(self, text: Text) -> None:
        text.allow_long_lines()
        self._source, self._blocks = text.source, text.rest()
        self._buffer, self._place = "", 0
        self._depth = 0
        # The line of the next token.
        self.line = text.line

    def peek(self) -> str:
        """Return the first character of the next token, or "" at the end."""
        if (first := self._buffer[self._place : self._place + 1]) not in " \t\n":
            return first
        while True:
            space = _SPACE.match(self._buffer, self._place)
            assert space is not None
            self._move_to(space.end())
            if self._place < len(self._buffer) or not self._read_more():
                return self._buffer[self._place : self._place + 1]

    def keys(self) -> Iterator[str]:
        """Yield the keys of the object that comes next. The caller reads or skips each value."""
        for _ in self._entries("{", "}"):
            if self.peek() != '"':
                raise self._unexpected("a key in double quotes")
            key = self.value()
            self._take(":")
            yield key

    def items(self) -> Iterator[tuple[int, Any]]:
        """Yield the line and the value of each item of the array that comes next."""
        for _ in self._entries("[", "]"):
            self.peek()
            yield self.line, self.value()

    def skip(self) -> None:
        """Skip the next value, however large."""
        first = self.peek()
        if first not in ("{", "["):
            self.value()
            return
        for _ in self.keys() if first == "{" else self._entries("[", "]"):
            self.skip()

    def value(self) -> Any:
        if not self.peek():
            raise self._unexpected("a value")
        value, end = self._decoded()
        if end - self._place > LONGEST_LINE:
            raise self._too_long()
        if _SURROGATE.search(self._buffer, self._place, end):
            self._check_characters(value)
        count = self._buffer.count
        if (
            self._depth + count("[", self._place, end) + count("{", self._place, end)
            > DEEPEST_NESTING
        ):
            check_nesting(self._source, self.line, self._depth + _depth_of(value))
        self._move_to(end)
        return value

    def finish(self) -> None:
        if self.peek():
            problem = "more follows the JSON document. Keep one graph in each file."
            raise self._source.error(self.line, problem)

    def _entries(self, opening: str, closing: str) -> Iterator[None]:
        self._take(opening)
        self._depth += 1
        check_nesting(self._source, self.line, self._depth)
        if self.peek() == closing:
            self._take(closing)
        else:
            yield
            while self._take("," + closing) == ",":
                yield
        self._depth -= 1

    def _take(self, marks: str) -> str:
        if not (mark := self.peek()) or mark not in marks:
            raise self._unexpected(" or ".join(map(repr, marks)))
        self._place += 1
        return mark

    def _decoded(self) -> tuple[Any, int]:
        while True:
            try:
                value, end = _DECODER.raw_decode(self._buffer, self._place)
            except json.JSONDecodeError as error:
                unfinished = error.msg.startswith("Unterminated") or self._is_near_end(error.pos)
                if not (unfinished and self._read_more()):
                    raise self._malformed(error) from None
            except RecursionError:
                check_nesting(self._source, self.line, DEEPEST_NESTING + 1)
            except _RepeatedKey as key:
                problem = f"this object has the key {shown(key.args[0])} twice. Keep one."
                raise self._source.error(self.line, problem) from None
            else:
                if not (self._is_near_end(end) and self._read_more()):
                    return value, end

    def _is_near_end(self, place: int) -> bool:
        return len(self._buffer) - place <= _LONGEST_WORD

    def _read_more(self) -> bool:
        """At least double what is unread, so that a long value is parsed only a few times."""
        pieces = [self._buffer[self._place :]]
        if (wanted := len(pieces[0])) > LONGEST_LINE + _LONGEST_WORD:
            raise self._too_long()
        for block in filter(None, self._blocks):
            pieces.append(block.decode())
            if (wanted := wanted - len(block)) < 0:
                break
        if len(pieces) > 1:
            self._buffer, self._place = "".join(pieces), 0
        return len(pieces) > 1

    def _move_to(self, place: int) -> None:
        self.line += self._buffer.count("\n", self._place, place)
        self._place = place

    def _check_characters(self, value: Any) -> None:
        try:
            json.dumps(value, ensure_ascii=False).encode()
        except UnicodeEncodeError:
            problem = "a \\u escape here is half of a character. Complete it, or remove it."
            raise self._source.error(self.line, problem) from None

    def _too_long(self) -> ReadError:
        problem = f"this value is longer than the limit of {LONGEST_LINE >> 20} MiB. Shorten it."
        return self._source.error(self.line, problem)

    def _unexpected(self, expected: str) -> ReadError:
        if not self.peek():
            return self._cut_off(self.line - 1)
        found = shown(self._buffer[self._place : self._place + 20].partition("\n")[0])
        problem = f"this is not valid JSON: {found} stands in place of {expected}. Correct it."
        return self._source.error(self.line, problem)

    def _malformed(self, error: json.JSONDecodeError) -> ReadError:
        rest = self._buffer[error.pos :]
        if not rest.strip() and not self._read_more():
            return self._cut_off(self.line)
        line = self.line + self._buffer.count("\n", self._place, error.pos)
        cause = error.msg.removesuffix(" at").lower()
        found = shown(rest[:20].partition("\n")[0])
        return self._source.error(
            line, f"this is not valid JSON ({cause}), at {found}. Correct it."
        )

    def _cut_off(self, line: int) -> ReadError:
        problem = "the file ends inside the JSON document. Check that it is not cut off."
        return self._source.error(max(line, 1), problem)


def _depth_of(value: Any) -> int:
    depth, level = 0, [value]
    while level := [inner for inner in level if isinstance(inner, dict | list)]:
        depth += 1
        level = [v for inner in level for v in (inner.values() if type(inner) is dict else inner)]
    return depth
