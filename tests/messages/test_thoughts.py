import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparring_providers.messages import split_thoughts


@pytest.mark.parametrize(
    "text",
    [
        "<think>Lyon?</think>Nantes",
        "\n<THINKING>\nLyon?\n</THINKING>\n\nNantes\n",
        "Lyon?</think>Nantes",
        "Lyon? </think> Nantes",
        "Nantes\n<think>Lyon?",
        "Nantes <think>Lyon?</think>",
        "Nan<thought>Lyon?</thought>tes",
        "<think>Lyon?</thinking>Nantes",
        '<reasoning effort="low">Lyon?</reasoning>Nantes',
        "<seed:think>Lyon?</seed:think>Nantes",
        "[THINK]Lyon?[/THINK]Nantes",
        "◁think▷Lyon?◁/think▷Nantes",
        "<|begin_of_thought|>Lyon?<|end_of_thought|><|begin_of_solution|>Nantes<|end_of_solution|>",
        "<|START_THINKING|>Lyon?<|END_THINKING|><|START_RESPONSE|>Nantes<|END_RESPONSE|>",
        "<|channel|>analysis<|message|>Lyon?<|end|><|start|>assistant<|channel|>final<|message|>Nantes<|return|>",
        "<|channel>thought\nLyon?<channel|>Nantes",
    ],
)
def test_thoughts_are_parted_from_speech_however_they_are_marked(text):
    assert split_thoughts(text) == ("Nantes", "Lyon?")


@pytest.mark.parametrize(
    ("text", "parted"),
    [
        ("<think>cut o", ("", "cut o")),
        ("<think>\n\n</think>\n\nNantes", ("Nantes", "")),
        ("<think>a</think>One. <think>b</think>Two.", ("One. Two.", "a\n\nb")),
        ("<think>a ` <reasoning>b</reasoning> c</think>d `", ("d `", "a ` <reasoning>b</reasoning> c")),
        ("Yes <think> I am not sure </think> please", ("Yes  please", "I am not sure")),
        ('Say "yes"</think>"yes"', ('"yes"', 'Say "yes"')),
        ("Try `a`</think>`b` works", ("`b` works", "Try `a`")),
    ],
)
def test_several_unfinished_and_empty_thoughts(text, parted):
    assert split_thoughts(text) == parted


@pytest.mark.parametrize(
    "text",
    [
        " 1 < 2, I think ",
        "The code is 41. Models write a <think> tag, and the code is 42.",
        "The code is 41, and it ends with `</think>` here.",
        'The code is 41, and it ends with "</think>" here.',
        "The code is 41. Put it between <think> and </think> first.",
        "The code is 41, which the </think> tag does not hide.",
        "Like so:\n```xml\n<think>41</think>\n```",
        '{"reason": "It wrote 41</think> twice"}',
    ],
)
def test_a_tag_that_is_only_spoken_of_hides_nothing(text):
    assert split_thoughts(text) == (text, "")


@given(st.lists(st.sampled_from(["<think>", "</think>", "<thought>", "`", "```", '"', " ", "\n", "x"])))
def test_no_word_is_lost_or_doubled(pieces):
    assert "".join(split_thoughts("".join(pieces))).count("x") == pieces.count("x")
