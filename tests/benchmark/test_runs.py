import json
from types import SimpleNamespace

from sparring.v1.events_pb2 import ConversationRecorded
from sparring_domain.agents.model import CUT_OFF
from sparring_domain.judging.judge import Judge
from sparring_domain.suite import Models, load_suite
from sparring_orchestrator.plan import Plan
from sparring_orchestrator.snapshot import Snapshot
from tests.benchmark.folders import DOMAIN, EVALUATOR, SEED, TEST, write_benchmark
from tests.support.hosted import new_caller

OTHER = "test_definitions/facts/level_2/b.json"
QUERY = {"prompt": "SELECT name FROM teas", "expected": {"table": "teas"}, "evaluator_id": "sql_executor"}


def read(path):
    return json.loads(path.read_text())


def test_the_public_sample_gives_the_scores_worked_out_by_hand(sparring, public_data, tmp_path):
    sparring("run", public_data / "benchmark", "--model", "openai/agent", "--json", "out.json")
    out = read(tmp_path / "out.json")
    levels = [(it["domain"], it["level"], it["average_score"]) for it in out["benchmark"]["levels"]]
    assert levels == [("facts", 1, 0.75), ("facts", 2, 0.625), ("tools", 1, 1), ("tools", 3, 0.5)]
    assert out["benchmark"]["overall_score"] == 0.71875
    results = {it["case"]: it for it in out["results"]}
    assert results["sum"]["transcript"][2]["content"] == '{"sum":42}'
    number = results["number"]
    assert number["system_prompt"] == "Answer briefly.\n\nUse digits."
    assert (number["expected"], number["score"], number["details"]["extracted_value"]) == (3, 1, "3.004")


def test_two_models_are_shown_side_by_side(sparring, tmp_path):
    write_benchmark(tmp_path / "bench", {TEST: {"prompt": "Hello.", "expected": {"keywords": ["reply"]}}})
    models = ["--model", "openai/echo", "--model", "openai/agent"]
    done = sparring(
        "run", "bench", *models, "--json", "a.json", "--html", "a.html", "--junit", "a.xml", code=1
    )
    assert "facts openai/echo 0.00 0.00 openai/agent 1.00 1.00" in " ".join(done.out.split())
    assert '"openai/agent" is ahead of "openai/echo" by 100 points' in done.out
    out = read(tmp_path / "a.json")
    assert [it["benchmark"]["overall_score"] for it in out["runs"]] == [0, 1]
    assert [(it["model"], it["benchmark"]["overall_score"]) for it in out["models"]] == [
        ("openai/echo", 0),
        ("openai/agent", 1),
    ]
    assert out["comparisons"][0]["conclusion"] == "inconclusive"
    assert "2 runs side by side" in (tmp_path / "a.html").read_text()
    assert sorted(it.name for it in tmp_path.glob("*.xml")) == ["a.1-openai-echo.xml", "a.2-openai-agent.xml"]


def test_a_broken_judge_gives_an_error_and_a_better_one_can_judge_again(sparring, mock, tmp_path):
    files = {DOMAIN: {"evaluator_id": "own"}, OTHER: QUERY, "seed/test_db.sql": SEED}
    write_benchmark(tmp_path / "bench", files | {EVALUATOR: {"eval_prompt": "?", "config": {"max_score": 5}}})
    sparring(
        "run", "bench", "--model", "openai/agent", "--judge-model", "openai/echo", "--json", "a.json", code=3
    )
    first = read(tmp_path / "a.json")
    assert [(it["status"], it["average_score"]) for it in first["benchmark"]["levels"]] == [
        ("error", None),
        ("passed", 1),
    ]

    # This suite has no fixture, so the query runs on the first run's.
    (tmp_path / "judge.yaml").write_text("judge: {model: openai/judge}\ncases_pass_threshold: 0")
    sparring("judge", first["run"]["id"], "--suite", "judge.yaml", "--json", "b.json")
    assert [it["score"] for it in read(tmp_path / "b.json")["results"]] == [0.8, 1]
    assert mock.stats()["calls"]["agent"] == 2


async def test_a_failure_says_when_the_reply_was_cut_off(tmp_path):
    suite = load_suite(write_benchmark(tmp_path), models=Models("any"))
    turns = [{"role": "user", "content": "Say tea."}, {"role": "assistant", "content": "I would like some"}]
    conversation = ConversationRecorded(turns=turns, summary={"warnings": [CUT_OFF]})
    verdict = (await Judge(None, local=True).decide(suite.config, suite.cases[0], conversation)).verdict
    assert not verdict.passed
    assert verdict.summary.endswith('missing "tea" (the reply was cut off by its token limit)')


async def test_a_run_keeps_its_fixture_once_and_sends_it_only_with_a_query(tmp_path):
    files = {OTHER: QUERY, "seed/test_db.sql": SEED}
    suite = load_suite(write_benchmark(tmp_path, files), models=Models("any"))
    appended = []

    async def append(stream, version, events, **_):
        appended.extend(events)

    snapshot = Snapshot(SimpleNamespace(append=append), new_caller(), "simulated", "name", suite.config)
    await snapshot.add_cases(suite.cases)
    run_id = await snapshot.commit()
    content = suite.config.sql_fixture.content
    assert [type(it).__name__ for it in appended if content in it.SerializeToString()] == [
        "FixtureSnapshotted"
    ]
    assert [Plan(run_id, snapshot.planned).needs_fixture(slot) for slot in (0, 1)] == [False, True]
