import json
import re

import pytest
import regex
from hypothesis import given, settings
from hypothesis import strategies as st

from sparring.v1.suite_pb2 import Check
from sparring_domain.checks.check import build_check
from sparring_kinds.benchmark import patterns
from sparring_runtime.text.patterns import compile_pattern

COMPOSED, DECOMPOSED = "rembours\u00e9", "rembourse\u0301"


def passes(kind, value, reply, **options):
    return build_check(Check(type=kind, value_json=json.dumps(value), **options)).objection(reply) is None


@pytest.mark.parametrize(("value", "reply"), [(COMPOSED, DECOMPOSED), (DECOMPOSED, COMPOSED)])
async def test_composed_and_decomposed_accents_are_equal_in_every_check(value, reply):
    assert all(passes(kind, value, reply) for kind in ("equals", "contains", "regex"))
    assert passes("equals", value.upper(), reply, ignore_case=True)
    assert not passes("not_contains", value, reply)
    assert passes("json_schema", {"enum": [value], "maxLength": 9}, json.dumps(reply))
    assert await patterns.search(patterns.compiled(value), reply)


def test_an_accent_still_makes_a_different_letter():
    assert not passes("contains", "rembourse", DECOMPOSED)


@pytest.mark.parametrize(
    ("pattern", "text", "found"),
    [
        (r"\bвозврат\b", "Ваш возврат готов", True),
        (r"\bвозврат\b", "Ваш невозврат", False),
        (r"\blivré\b", "Le colis est livré.", True),
        (r"\blivr\b", "Le colis est livré.", False),
        (r"livr\B", "livré", True),
        (r"\bधन\b", "धनी", False),
        (r"\bok\b", "\u2714\ufe0fok", True),
        (r"(?i)\bВОЗ\w{4}$", "возврат", True),
        (r"^[^\W\d]+$", "señor", True),
        (r"5\s€", "5\u202f€", True),
        (r"(?m)^\bé\b$", "a\né\nb", True),
        (r"\b\Qé.(\E\x{e9}\pL[[:digit:]]\z", "é.(éж1", True),
        (r"(?P<word>\bé{2,3}\b)", "éééé", False),
        (r"^\d\b", "٣", False),
        (r"^(é+)+\b$", "é" * 20_000 + "!", False),
    ],
    ids=lambda it: str(it)[:20],
)
def test_patterns_know_the_words_and_spaces_of_every_script(pattern, text, found):
    assert passes("regex", pattern, text) == found


ATOMS = [*"aéж -.", r"\w", r"\W", r"\s", r"\S", r"[\w-]", r"[^\sж]", r"[a\W]", "[^a]", "[]é]", "(?:a|ж)"]
PIECES = st.one_of(
    st.sampled_from([r"\b", r"\B", "^", "|"]),
    st.builds(str.__add__, st.sampled_from(ATOMS), st.sampled_from(["", "", "*", "+?", "{2}"])),
)


@settings(max_examples=400)
@given(st.lists(PIECES, max_size=5).map("".join), st.text("aéж -]\n\u00a0—", min_size=1, max_size=6))
def test_a_pattern_finds_what_an_engine_that_knows_unicode_finds(pattern, text):
    assert (
        compile_pattern(pattern)(text) == bool(re.search(pattern, text)) == bool(regex.search(pattern, text))
    )


def test_a_schemas_pattern_keeps_its_word_characters_to_ascii():
    assert not passes("json_schema", {"pattern": r"^\w+$"}, '"é"')
    assert passes("json_schema", {"pattern": r"\bé\b"}, '"é"')


@pytest.mark.parametrize(
    ("number", "step", "fits"),
    [
        ("19.99", 0.01, True),
        ("0.3", 0.1, True),
        ("1e2", 0.25, True),
        ("19.995", 0.01, False),
        ("7", 2, False),
    ],
)
def test_a_multiple_is_judged_by_the_decimal_digits(number, step, fits):
    assert passes("json_schema", {"multipleOf": step}, number) == fits
