"""The words that people use in a model's table. Each pattern is for a whole cell, in any case."""

import re
from functools import partial

_words = partial(re.compile, flags=re.IGNORECASE | re.DOTALL)
_SENSE = r"(min|max)(?:imi[sz]e|imi[sz]ed|imum|\.)?"

RELATIONS = {"<=": "<", "=<": "<", "≤": "<", "⩽": "<", "≦": "<", "<": "<", "at most": "<"}
RELATIONS |= {">=": ">", "=>": ">", "≥": ">", "⩾": ">", "≧": ">", ">": ">", "at least": ">"}
RELATIONS |= {"==": "=", "=": "=", "equals": "=", "equal to": "=", "exactly": "="}
RELATION = _words(rf"'?({'|'.join(RELATIONS)})\s*+([-+\N{{MINUS SIGN}}$€£]?[\d.,][^a-df-z*()]*|[-+]?inf)?")
SENSE = _words(rf"(?:-*>|→)?\s*{_SENSE}!?:?")
SENSE_AND_NAME = _words(rf"{_SENSE}[\s:]++(?P<name>.+)")
NAME_AND_SENSE = _words(rf"(?P<name>.*?\S)\s?\({_SENSE}\)")

# The labels of the rows that describe the variables.
ROW_KINDS = {
    "lower": _words(r"(lower|lo|lb|l\.b\.|low)([ _-]?(bounds?|limits?|bnd))?:?|min(imum)?[ _](bound|value)s?"),
    "upper": _words(r"(upper|up|ub|u\.b\.|high)([ _-]?(bounds?|limits?|bnd))?:?|max(imum)?[ _](bound|value)s?"),
    "integer": _words(
        r"(is[ _])?(int|integers?|integral|integrality|whole( numbers?)?)[?:]?|(var\w*[ _]?)?type|domain"
    ),
    "binary": _words(r"(bin|binary|binaries)[?:]?"),
    "skipped": _words(r"(decision[ _])?(values?|solution|variables?)|optimal \w+|result|units?|description|notes?"),
}
KIND = _words(r"objectives?|goal|constraints?|s\.t\.|subject to:?|bounds?")
BINARY = _words(r"b|bin|binary|0[-/]1")
YES = _words(r"1(\.0)?|y|yes|x|true|i|int|integer|general|whole|ja|oui|s[ií]|wahr|vrai|✓|✔")
NO = _words(r"|-|0(\.0)?|n|no|false|c|cont|continuous|real|nein|non|falsch|faux")
BLANK = _words(r"[-\N{EN DASH}\N{EM DASH}]?")
OPEN = _words(r"free|none|no (limit|bound)|unbounded|unlimited")

# The titles of the columns that are not variables.
LABELS = _words(r"|#|no\.?|id|names?|labels?|rows?|constraints?|objectives?|items?|variables?")
REMARKS = _words(r"|units?|comments?|notes?|remarks?|description|source|type|kind|group|category")
NAME = _words(r"names?|labels?|rows?|constraints?")
PLAIN_RIGHT_SIDE = _words(r"r\.?h\.?s\.?|right[ _-]?(hand)?[ _-]?side")
RIGHT_SIDE = _words(rf"{PLAIN_RIGHT_SIDE.pattern}|b|limit|bound|available|required|capacity|value")
TOTAL = _words(r"(.*\W)?(total|sum|used|usage|activity|achieved|l\.?h\.?s\.?|left[ _-]?(hand)?[ _-]?side)(\W.*)?")
REPORTED = _words(r"slack|surplus|unused|shadow price|dual|value")
SETTINGS = ("constant", "priority", "weight", "absolute tolerance", "relative tolerance")
VARIABLE = " (variable)"  # ends the title of a variable whose name means something else
ROW = " (row)"  # likewise for the label of a constraint or objective
