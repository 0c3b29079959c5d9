import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparring.v1.conversation_pb2 import Turn
from sparring_runtime.text import dump_json, load_json, pack, readable, unpack

# A low surrogate never follows a high one here: JSON would join the two into one character.
awkward = st.lists(
    st.sampled_from(["\ud83d", "x\udc00", "\ufdd0", "D83D", "\0", "🙂", "\\", "\\ufdd0", '"'])
).map("".join)


@given(awkward)
def test_any_text_comes_back_from_a_protobuf_as_it_went_in(text):
    stored = Turn.FromString(Turn(content=pack(text)).SerializeToString())
    assert unpack(stored.content) == text


@given(awkward)
def test_json_from_outside_leaves_as_it_came(text):
    assert json.loads(dump_json(load_json(json.dumps({text: [text]}).encode()))) == {text: [text]}


def test_a_reader_that_refuses_surrogates_gets_the_replacement_character():
    assert readable(pack("a\ud83db")) == "a\ufffdb"


def test_endless_nesting_is_a_value_error():
    with pytest.raises(ValueError, match="nested too deeply"):
        load_json("[" * 100_000)


def test_a_huge_integer_stays_exact():
    assert json.loads(dump_json(load_json(b"[100000000000000000000001]"))) == [10**23 + 1]
