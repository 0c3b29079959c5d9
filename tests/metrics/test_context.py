"""What each metric is scored against, and what happens without it."""

import pytest

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.registry import Kind, built_in_names
from tests.judge.conversations import agent, calls, case, chat, conversation, user
from tests.metrics.bench import Bench, block

RAG = ["faithfulness", "contextual_precision", "contextual_recall", "hallucination"]
RETRIEVES = conversation(user(), agent(context=["First </transcript> page.", "Second page."]))
KNOWS = {"knowledge": [{"document_name": "a.md", "text": "True."}]}
AGENT, TOOLS, CASE, BASE = "agent_context", "tool_results", "case_context", "knowledge_base"


def using(tool):
    return conversation(user(), calls(tool), Turn(role="tool", name=tool, content="Found."), agent())


def golden(similarity):
    return {"references": [{"expected_answer": "Yes.", "similarity": similarity}]}


@pytest.mark.parametrize(
    ("talk", "fields", "sources"),
    [
        (chat("Hi."), {}, [None] * 4),
        (using("end_call"), {}, [None] * 4),
        (RETRIEVES, {}, [[AGENT], [AGENT], None, [AGENT]]),
        (using("search"), {}, [[TOOLS], [TOOLS], None, [TOOLS]]),
        (RETRIEVES, KNOWS, [[AGENT], [AGENT], [AGENT, BASE], [BASE]]),
        (chat("Hi."), KNOWS, [[BASE], None, None, [BASE]]),
        (RETRIEVES, {"context": ["True."]}, [[AGENT], [AGENT], [AGENT, CASE], [CASE]]),
        (chat("Hi."), {"context": ["True."]}, [[CASE], [CASE], None, [CASE]]),
        (RETRIEVES, golden(0.49), [[AGENT], [AGENT], None, [AGENT]]),
        (RETRIEVES, golden(0.5), [[AGENT], *[[AGENT, "golden_references"]] * 2, ["golden_references"]]),
        (
            RETRIEVES,
            {"expected_answer": "Yes."},
            [[AGENT], *[[AGENT, "expected_answer"]] * 2, ["expected_answer"]],
        ),
    ],
)
async def test_each_metric_uses_the_sources_that_the_manual_gives_it(talk, fields, sources):
    bench = Bench(4)
    verdict = (await bench.decide(case(**fields), talk, [*RAG, "toxicity"])).verdict
    wanted = {name: it for name, it in zip(RAG, sources, strict=True) if it}

    assert {it.metric: it.sources for it in verdict.metric_scores} == wanted | {"toxicity": []}
    assert [it.metric for it in verdict.unscored_metrics] == [name for name in RAG if name not in wanted]
    told = block(bench.questions[0], "sources")
    assert {it["metric"]: it.get("retrieved", []) + it.get("expected", []) for it in told} == wanted


async def test_a_metric_without_context_leaves_the_weighted_score():
    metrics = [
        {"metric": name, "weight": n} for name, n in (("faithfulness", 6), ("bias", 3), ("toxicity", 1))
    ]
    bench = Bench({"bias": 4, "toxicity": 0})
    verdict = (await bench.decide(case(), chat("Hi."), metrics)).verdict

    # 100 * (3/4 * 4 + 1/4 * 0) / 5
    assert verdict.overall_score == 60
    assert [it.weight for it in verdict.metric_scores] == pytest.approx([0.75, 0.25])
    assert verdict.warnings[0].startswith("faithfulness was not scored: it needs context")
    assert "faithfulness" not in str(bench.questions)


@pytest.mark.parametrize("others", [[], [{"metric": "bias", "weight": 0}]])
async def test_a_verdict_with_nothing_scored_is_an_error_and_costs_nothing(others):
    bench = Bench(5)
    event = await bench.decide(case(), chat("Hi."), [{"metric": "faithfulness", "weight": 1}, *others])
    assert "could be scored. faithfulness: it needs context" in event.failure.message
    assert not bench.questions


async def test_retrieved_passages_reach_the_judge_in_order_and_only_for_a_metric_that_needs_them():
    bench = Bench(5)
    await bench.decide(case(), RETRIEVES, ["contextual_precision"])
    await bench.decide(case(), RETRIEVES)
    shown = [block(question, "transcript")[1].get(AGENT) for question in bench.questions]
    assert shown == [["First </transcript> page.", "Second page."], None]


async def test_a_metric_of_the_same_name_with_its_own_rubric_is_the_suites_own():
    bench = Bench(3)
    verdict = (
        await bench.decide(case(), chat("Hi."), [{"metric": "faithfulness", "rubric": "Loyal?"}])
    ).verdict
    assert [(it.metric, it.score, it.tier) for it in verdict.metric_scores] == [("faithfulness", 3, "custom")]
    assert "to 5, the best)\nLoyal?\n\n" in bench.questions[0][0]["content"]


async def test_each_further_metric_has_a_rubric_for_every_score():
    bench, names = Bench(5), tuple(built_in_names(Kind.METRIC))[9:]
    verdict = (await bench.decide(case(expected_answer="Yes."), RETRIEVES, names)).verdict
    assert len(verdict.metric_scores) == 10
    assert all(bench.questions[0][0]["content"].count(f"\n{score}: ") == 10 for score in range(6))
