"""What the XML formats share: a stream of elements from expat, within the limits.

No DTD is fetched: expat reads an external entity only through a handler, and it is given none.
"""

from dataclasses import dataclass, field
from typing import ClassVar
from xml.parsers import expat

from kpaths._errors import ReadError
from kpaths._messages import shown
from kpaths._read._limits import DEEPEST_NESTING, LONGEST_LINE, check_nesting
from kpaths._read._text import Text

_CODES = expat.errors.codes
_ADVICE = {
    _CODES[expat.errors.XML_ERROR_INVALID_TOKEN]: (
        "Check the quotes, and in text write & as &amp; and < as &lt;."
    ),
    _CODES[expat.errors.XML_ERROR_UNDEFINED_ENTITY]: "Write the character itself.",
    _CODES[expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT]: "Keep one document in each file.",
}


@dataclass(slots=True)
class Element:
    # Without the prefix of its namespace.
    tag: str
    attributes: dict[str, str]
    line: int
    # The characters before the first child. They are known by the element's end.
    text: str | None = None
    # What a reader has gathered from the children.
    values: dict[str, str] = field(default_factory=dict)


class XmlReader:
    """Calls `start` and `end` for each element. Both find its ancestors in `open`."""

    title: ClassVar[str]
    root: ClassVar[str]
    # The elements that would be lost if they stood anywhere but directly inside one of these.
    parents: ClassVar[dict[str, tuple[str, ...]]]

    def __init__(self, text: Text) -> None:
        self._text, self.source = text, text.source
        self.open: list[Element] = []
        self._characters: list[str] = []
        self._lines_before = 0
        # The text is UTF-8 by now, whatever its declaration says.
        self._expat = expat.ParserCreate("utf-8")
        self._expat.buffer_text = True
        if hasattr(self._expat, "SetReparseDeferralEnabled"):
            # Input that expat has put off would count as one long tag.
            self._expat.SetReparseDeferralEnabled(False)

    def start(self, element: Element) -> None:
        if element.tag in self.parents:
            self.check_parent(element)

    def end(self, element: Element) -> None:
        raise NotImplementedError

    @property
    def line(self) -> int:
        return self._lines_before + self._expat.CurrentLineNumber

    @property
    def bytes_read(self) -> int:
        return self._expat.CurrentByteIndex

    def parse(self) -> None:
        self._text.skip_comments(())
        self._lines_before = self._text.line - 1
        handlers = {
            "StartElementHandler": self._start,
            "EndElementHandler": self._end,
            "CharacterDataHandler": self._characters.append,
            "EntityDeclHandler": self._refuse_entity,
            "SkippedEntityHandler": self._refuse_unknown_entity,
            "AttlistDeclHandler": self._refuse_attribute_list,
        }
        for name, handler in handlers.items():
            setattr(self._expat, name, handler)
        fed = 0
        for block in self._text.rest():
            self._feed(block, is_last=False)
            fed += len(block)
            if fed - self.bytes_read > LONGEST_LINE:
                problem = f"this tag or comment is longer than the limit of {LONGEST_LINE >> 20}"
                raise self.source.error(self.line, f"{problem} MiB. Check that it is closed.")
        self._feed(b"", is_last=True)
        # They refer to this reader, so its records would wait for the cycle collector.
        for name in handlers:
            setattr(self._expat, name, None)

    def check_parent(self, element: Element) -> None:
        parents = self.parents[element.tag]
        if not self.open or self.open[-1].tag not in parents:
            problem = f"this <{element.tag}> is not directly inside <{parents[0]}>. Move it there."
            raise self.source.error(element.line, problem)

    def gather(self, owner: Element, name: str, value: Element) -> None:
        """Keep the text of `value` among the values of `owner`."""
        text = value.text or ""
        if owner.values.setdefault(name, text) != text:
            problem = f"this {owner.tag} has two values for {shown(name)}. Keep one."
            raise self.source.error(value.line, problem)

    def _feed(self, block: bytes, *, is_last: bool) -> None:
        try:
            self._expat.Parse(block, is_last)
        except expat.ExpatError as error:
            if error.code == _CODES[expat.errors.XML_ERROR_NO_MEMORY]:
                raise MemoryError from None
            raise self._malformed(error, is_last) from None

    def _malformed(self, error: expat.ExpatError, at_end: bool) -> ReadError:
        line, advice = self._lines_before + error.lineno, _ADVICE.get(error.code, "Correct it.")
        if at_end and self.open:
            inner = self.open[-1]
            problem = f"the file ends inside the <{inner.tag[:80]}> that starts here"
            return self.source.error(inner.line, f"{problem}. If it is not cut off, close that.")
        if at_end:
            advice = "Check that the file is not cut off."
        elif error.code == _CODES[expat.errors.XML_ERROR_TAG_MISMATCH]:
            advice = f"Close the <{self.open[-1].tag[:80]}> of line {self.open[-1].line} first."
        problem = f"this is not well-formed XML ({expat.ErrorString(error.code)})."
        return self.source.error(line, f"{problem} {advice}")

    def _refuse_entity(self, *_: object) -> None:
        raise self.source.error(
            self.line,
            "XML entity declarations are refused, since they can expand without bound or read "
            "other files. Write out the entities' text.",
        )

    def _refuse_unknown_entity(self, name: str, _: object) -> None:
        problem = f"the entity {shown(name)} is unknown, since no DTD is read. Write out its text."
        raise self.source.error(self.line, problem)

    def _refuse_attribute_list(self, *_: object) -> None:
        problem = "<!ATTLIST> is refused, since it can expand like an entity. Remove it."
        raise self.source.error(self.line, problem)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        line = self._lines_before + self._expat.CurrentLineNumber
        element = Element(tag.rpartition(":")[2], attributes, line)
        if not self.open:
            self._check_root(element)
        elif len(self.open) >= DEEPEST_NESTING:
            check_nesting(self.source, line, len(self.open) + 1)
        elif self.open[-1].text is None:
            self.open[-1].text = "".join(self._characters)
        self._characters.clear()
        self.start(element)
        self.open.append(element)

    def _end(self, _: str) -> None:
        element = self.open.pop()
        if element.text is None:
            element.text = "".join(self._characters)
        self._characters.clear()
        self.end(element)

    def _check_root(self, element: Element) -> None:
        if element.tag != self.root:
            raise self.source.error(
                element.line,
                f"the document is {shown(element.tag)}, not {self.title}. Give another file, or "
                "another `format`.",
            )
