"""What the words in a column's name say about its content."""

import re
from enum import Flag, auto

from kpaths._model.column_names import simplified, words_of


class Meaning(Flag):
    # Lower is better, and the values add up along a path.
    COST = auto()
    # Higher is better, and the values multiply along a path.
    SCORE = auto()
    # Higher is better.
    STRENGTH = auto()
    # Numbers that measure nothing.
    LABEL = auto()
    # The row's own number or kind.
    ROW = auto()


# Each is searched for in the words of a name, joined with spaces.
_PATTERNS = {
    Meaning.COST: r"\b(cost|length|distance|dist|time|km|miles?|metres|meters|minutes?|seconds?|"
    r"hours|delay|latency|duration)\b",
    Meaning.SCORE: r"score|confiden|probab|reliab|likelihood|certainty|posterior|"
    r"\b(probs?|conf|availability|trust|belief)\b",
    Meaning.STRENGTH: r"\b(capacity|bandwidth|(max|free)?speed|counts?|frequency|freq|strength|"
    r"similarity|sim|affinity|correlation|corr|flow|volume|passengers|trips|rating|multiplicity)\b",
    Meaning.LABEL: r"\b((osm|object|way|route|line|[efgu])?id|no|index|code|year|date|timestamp|"
    r"line|route|type|class|category|group|layer|zone|lanes|sign|rank|direction|dir|oneway|label|"
    r"flag)$",
    Meaning.ROW: r"^(((edge|link|arc|row|road|segment) ?(id|no|number)?)|(object ?|[efg])?id|key|"
    r"no|nr|index|idx|seq|unnamed 0|rel|relation(ship)?|predicate|interaction|(edge )?type)$",
}
# What sets the name of a column for the way back apart from that for the way there.
_THERE = ("", "ab", "ft", "fwd", "forward")
_BACK = ("ba", "tf", "bwd", "backward", "back", "r", "rev", "reverse", "return")


def meaning_of(name: str) -> Meaning:
    phrase, meaning = " ".join(words_of(name)), Meaning(0)
    for each, pattern in _PATTERNS.items():
        if re.search(pattern, phrase):
            meaning |= each
    # A "time score" is still a time.
    return meaning & ~(Meaning.SCORE | Meaning.STRENGTH) if Meaning.COST in meaning else meaning


def other_ways(name: str) -> dict[str, str]:
    """Return the simplified names that would pair with this one, each with "there" or "back"."""
    own = simplified(name)
    return {
        form.format(stem, theirs): way
        for way, marks, others in (("back", _THERE, _BACK), ("there", _BACK, _THERE))
        for mark in marks
        for form, stem in (("{0}{1}", own.removesuffix(mark)), ("{1}{0}", own.removeprefix(mark)))
        if stem and form.format(stem, mark) == own
        for theirs in others
    }
