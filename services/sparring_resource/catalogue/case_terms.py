"""How cases are found by filter, in a time that hardly grows with their number.

A GIN index gives all of a term's matches, in no order, so a page of a common tag would cost as much as all
of them. Here each term is mixed with the number of the case's block. A page asks the index for one block
after another until it is full: a common term ends in the first, and a rare one costs one probe a block.

Two common values that seldom meet would still be compared case by case. So each pair of a case's facets (its
tags, difficulty, status and collection) is a term too, unless it is crowded with so many that it cannot be.

Any part of a word is found: each three letters in a row are a term, and the words themselves then decide.
"""

import hashlib
import re
from collections.abc import Iterator, Sequence
from itertools import combinations, islice, pairwise
from typing import NamedTuple

from sparring.v1.case_service_pb2 import CaseEntry, CaseFilter


class Terms(NamedTuple):
    """A case matches when it has all the terms of either list, and its words are like every pattern."""

    usual: list[int]
    crowded: list[int]
    patterns: list[str]


BLOCK = 2048
_MOST_PAIRED_FACETS = 10
_WORD = re.compile(r"[^\W_]+")
_SEARCHED_CHARACTERS = 20_000
_PART, _MOST_PARTS_ASKED = 3, 12
# Every case has this term, for a search whose words are too short to have any.
_ANY = "any"

# $1 shelf, $2 the number to start after, $3 limit, $4 to $6 `Terms`. The lateral join keeps blocks in order.
MATCHING = f"""
SELECT found.* FROM (
    SELECT entry_id FROM generate_series(
        $2 / {BLOCK}, (SELECT number / {BLOCK} FROM entries WHERE shelf = $1 ORDER BY number DESC LIMIT 1)
    ) AS block, LATERAL (
        SELECT entry_id FROM case_terms
        WHERE number > $2 AND words LIKE ALL($6::text[]) AND (
            terms @> ARRAY(SELECT term # block FROM unnest($4::bigint[]) AS term)
            OR terms @> ARRAY(SELECT term # block FROM unnest($5::bigint[]) AS term)
        )
        ORDER BY number LIMIT $3
    ) AS in_block LIMIT $3
) AS matching, LATERAL (SELECT * FROM entries WHERE id = entry_id OFFSET 0) AS found
WHERE found.workspace || '/' || found.kind = $1
"""


def terms_of_case(workspace: str, number: int, entry: CaseEntry) -> tuple[list[int], str]:
    """And its words."""
    case, persona = entry.definition, entry.definition.persona
    texts = (
        *(case.name, *case.tags, case.description, case.initial_message),
        *(persona.type, persona.description, persona.instructions, *case.scripted_messages),
    )
    words = _words(" ".join(texts)[:_SEARCHED_CHARACTERS])
    facets = _facets(case.tags, collection=entry.collection, difficulty=case.difficulty, status=case.status)
    if len(facets) > _MOST_PAIRED_FACETS:
        joint = [f"crowded:{facet}" for facet in facets]
    else:
        joint = [_pair(*pair) for pair in combinations(facets, 2)]
    terms = (*facets, *joint, *set(_parts(words)), _ANY)
    return [_code(workspace, term) ^ (number // BLOCK) for term in terms], " ".join(words)


def terms_of_filter(workspace: str, wanted: CaseFilter) -> Terms | None:
    """None when every case matches."""
    facets = _facets(
        wanted.tags,
        collection=wanted.collection if wanted.HasField("collection") else None,
        difficulty=wanted.difficulty or None,
        status=wanted.status or None,
    )
    asked = _words(wanted.text)
    words = list(islice(_parts(asked), _MOST_PARTS_ASKED))
    if wanted.text.strip() and not words:
        # Text with no word in it matches nothing, rather than everything.
        words = [_ANY if asked else "nothing"]
    if len(facets) > 1:
        usual = [_pair(*pair) for pair in pairwise(facets)] + words
        crowded = [f"crowded:{facet}" for facet in facets] + words
    else:
        usual, crowded = facets + words, ["nothing"]
    first, second = ([_code(workspace, term) for term in terms] for terms in (usual, crowded))
    return Terms(first, second, [f"%{word}%" for word in asked]) if usual else None


def _facets(tags: Sequence[str], **values: str | None) -> list[str]:
    given = (f"{key}:{value}" for key, value in values.items() if value is not None)
    return sorted({*given, *(f"tag:{tag.casefold()}" for tag in tags)})


def _pair(first: str, second: str) -> str:
    return f"pair:{len(first)}:{first}{second}"


def _words(text: str) -> list[str]:
    return list(dict.fromkeys(_WORD.findall(text.casefold())))


def _parts(words: Sequence[str]) -> Iterator[str]:
    return (f"part:{word[at : at + _PART]}" for word in words for at in range(len(word) - _PART + 1))


def _code(workspace: str, term: str) -> int:
    return int.from_bytes(
        hashlib.blake2b(f"{workspace}/{term}".encode(), digest_size=8).digest(), signed=True
    )
