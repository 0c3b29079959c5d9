"""A sheet of `item`, `rater` and `label`: what each rater said of each item."""

import os
import re
import unicodedata
from pathlib import Path

from sparring_domain.suite.bad_input import BadInput, quoted
from sparring_domain.suite.files.sheet import Columns, read_rows
from sparring_domain.suite.problems import Problems
from sparring_runtime.text import pack

_COLUMNS = Columns(known=("item", "rater", "label"), required=("item", "rater", "label"), others_allowed=True)
# Every two raters are compared.
_MOST_RATERS = 200
# A spreadsheet or a data frame may save 1 as 1.0 or 1,00. Three zeros could be a thousand.
_WHOLE = re.compile(r"(-?[0-9]+)[.,]00?")
_SCIENTIFIC = re.compile(r"-?[0-9](?:\.[0-9]{1,14})?E\+[0-9]{2}")
# Colour codes and padding that exports leave behind.
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00\u200b\ufeff]")
_NO_LABEL = {"", "#n/a", "nan", "null"}


def load_labels(path: Path | str) -> dict[str, dict[str, str]]:
    """Each rater's label for each item, with raters in the order of the file. A blank label is none.

    Raters and labels that differ only in capitals or a full stop are one, under its first spelling.
    """
    file, problems = os.fspath(path), Problems()
    labels: dict[str, dict[str, str]] = {}
    rater_spellings: dict[str, str] = {}
    label_spellings: dict[str, str] = {}
    for place, cells in read_rows(file, _COLUMNS, problems):
        item, rater, label = (_tidy(cells.get(column, "")) for column in _COLUMNS.required)
        if not (item and rater):
            problems.add(place, f"the row has no {'rater' if item else 'item'}")
        elif label.casefold() not in _NO_LABEL:
            item, label = _whole(item), _whole(label)
            rater = rater_spellings.setdefault(rater.casefold().removesuffix("."), rater)
            label = label_spellings.setdefault(label.casefold().removesuffix("."), label)
            if (earlier := labels.setdefault(rater, {}).setdefault(item, label)) != label:
                both = f"both {quoted(earlier)} and {quoted(label)}"
                problems.add(place, f"{quoted(rater)} labels item {quoted(item)} {both}; keep one")
    problems.raise_any()
    if len(labels) < 2:
        found = f"only {quoted(next(iter(labels)))} has labels" if labels else "there are no labels"
        raise BadInput(f"{file}: {found}; agreement needs two raters")
    if len(labels) > _MOST_RATERS:
        raise BadInput(f"{file}: there are {len(labels):,} raters; the limit is {_MOST_RATERS}")
    return labels


def _tidy(cell: str) -> str:
    return pack(" ".join(unicodedata.normalize("NFKC", _INVISIBLE.sub("", cell)).split()))


def _whole(cell: str) -> str:
    if _SCIENTIFIC.fullmatch(cell) and float(cell).is_integer():
        return str(int(float(cell)))
    found = _WHOLE.fullmatch(cell)
    return found[1] if found else cell
