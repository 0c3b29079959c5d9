"""The similarity check, with the real embedder unless a provider's is the point."""

import os

import pytest

from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.judging.preflight import setup_problems
from tests.judge.conversations import case, chat, check, error_of, finding

MEANT = "You will get your money back within five days."
SAME, OTHER = "We'll return your money in five days.", "Our shop opens at nine on Sundays."


@pytest.fixture(autouse=True)
def default_embedder(monkeypatch):
    for name in [it for it in os.environ if it.startswith("SPARRING_EMBEDDER")]:
        monkeypatch.delenv(name)


@pytest.mark.parametrize(
    ("replies", "scope", "passed", "turns"),
    [
        ((OTHER, SAME), "last", True, []),
        ((SAME, OTHER), "last", False, [3]),
        ((SAME, OTHER), "any", True, []),
        ((OTHER, SAME), "all", False, [1]),
    ],
)
async def test_other_words_for_the_same_thing_pass(replies, scope, passed, turns):
    result = await finding(check("similarity", MEANT, scope=scope), chat(*replies))
    assert (result.passed, result.turns) == (passed, turns)


async def test_a_text_reaches_a_threshold_of_1_with_itself():
    result = await finding(check("similarity", MEANT, threshold=1), chat(MEANT))
    assert (result.passed, result.detail) == (True, "1.000, with 1 needed")


async def test_a_providers_vectors_are_compared_by_cosine_and_its_refusal_is_an_error(provider, monkeypatch):
    monkeypatch.setenv("SPARRING_EMBEDDER", "openai/counting")
    monkeypatch.setenv("SPARRING_EMBEDDER_URL", provider.url)
    monkeypatch.setenv("SPARRING_EMBEDDER_KEY", "right-key")
    # (1, 0, 0, 0.1) and (1, 1, 0, 0.1): the root of 1.01 / 2.01, which is 0.7089.
    talk = chat("refund password")
    assert (await finding(check("similarity", "refund", threshold=0.7), talk)).passed
    assert "turn 1 has 0.708" in (await finding(check("similarity", "refund"), talk)).detail

    monkeypatch.setenv("SPARRING_EMBEDDER_KEY", "wrong-key")
    message = await error_of(check("similarity", "refund"), talk)
    assert "SPARRING_EMBEDDER_KEY" in message and "wrong-key" not in message


def test_a_missing_model_is_named_before_the_run(monkeypatch, tmp_path):
    monkeypatch.setenv("SPARRING_EMBEDDER", str(tmp_path))
    [problem] = setup_problems(RunConfig(), [case(check("similarity", MEANT))], local=True)
    assert f"the folder {tmp_path} needs model.onnx" in problem
