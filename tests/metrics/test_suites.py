"""The keys of juries, context and knowledge bases, and all that reads them."""

import pytest
import yaml

from sparring_domain.agents.preflight import setup_problems
from sparring_domain.estimate import estimate, sum_of_estimates
from sparring_domain.suite import BadInput, load_cases, load_suite
from sparring_domain.suite.inline_secrets import name_for_keeping
from sparring_domain.suite.received import BadFields, checked_case, checked_config
from sparring_domain.suite.secret_uses import judge_uses
from sparring_domain.suite.writing import suite_files
from sparring_providers.models.secrets import Secrets
from sparring_report.objects import message_object

CASE = {"name": "a", "initial_message": "Hi"}


@pytest.fixture
def load(tmp_path):
    (tmp_path / "docs/deep").mkdir(parents=True)
    (tmp_path / "empty").mkdir()
    for name in ("a.md", "deep/a.md", ".hidden.md", "logo.png"):
        (tmp_path / "docs" / name).write_text(f"Text of {name}")

    def loading(judge, **case):
        suite = {"agent": {"endpoint": "http://127.0.0.1:9/"}, "judge": judge, "cases": [CASE | case]}
        (tmp_path / "suite.yaml").write_text(yaml.safe_dump(suite, sort_keys=False))
        return load_suite(tmp_path / "suite.yaml")

    return loading


@pytest.mark.parametrize(
    "judge",
    [
        {"model": "a", "jury": ["b", {"model": "c"}], "metrics": ["bias"]},
        {"jury": ["a", "b", "c"], "metrics": ["bias"]},
        [{"model": "a", "metrics": ["bias"]}, "b", {"model": "c", "metrics": ["bias"]}],
    ],
)
def test_a_jury_can_be_written_in_three_ways(load, judge):
    read = load(judge).config.judge
    assert [it.model for it in (read.model, *read.jury)] == ["a", "b", "c"]
    assert [it.metric for it in read.metrics] == ["bias"]


@pytest.mark.parametrize(
    ("judge", "words"),
    [
        ([], "judge is empty"),
        (["a", {"model": "b", "temperature": 9}], "judge[1].temperature is 9"),
        ([{"model": "a", "metrics": ["bais"]}, "b"], 'judge[0].metrics[0] is "bais"'),
        (
            ["a", {"model": "b", "pass_threshold": 5}],
            "judge[1].pass_threshold is the same for the whole jury",
        ),
        (["a"] * 16, "more than 15 judges"),
        ({"metrics": ["bias"]}, "judge.model is missing"),
        ({"jury": ["a"], "api_key": "k"}, "judge.api_key is for judge.model"),
        ({"model": "a", "knowledge_base": {"documents": "gone"}}, "documents[0] names a file that does not"),
        ({"model": "a", "knowledge_base": {"documents": "empty"}}, "is a folder with no documents"),
        ({"model": "a", "knowledge_base": {"documents": "docs", "name": "b"}}, "and not both"),
    ],
)
def test_a_bad_judge_is_named_by_its_place(load, judge, words):
    with pytest.raises(BadInput) as refusal:
        load(judge)
    assert words in str(refusal.value)


@pytest.mark.parametrize(("kind", "threshold"), [("similarity", 0), ("similarity", 75), ("contains", 0.5)])
def test_a_threshold_is_a_cosine_of_a_similarity_check(load, kind, threshold):
    with pytest.raises(BadInput, match=r"checks\[0\].threshold"):
        load({"model": "a"}, checks=[{"type": kind, "value": "x", "threshold": threshold}])


def test_the_new_keys_survive_a_server_and_being_written_out(load, tmp_path):
    judge = {"jury": ["a", {"model": "b", "temperature": 0}], "knowledge_base": {"documents": "docs"}}
    checks = [{"type": "similarity", "value": "x", "threshold": 0.5}]
    suite = load(judge, context=["One", "Two"], expected_answer="Yes", checks=checks)
    assert [it.name for it in suite.config.judge.knowledge_base.documents] == ["a.md", "deep/a.md"]
    [case] = suite.cases
    assert (case.context, case.expected_answer, case.checks[0].threshold) == (["One", "Two"], "Yes", 0.5)

    assert checked_config(suite.config, allows_python=False).judge == suite.config.judge
    assert checked_case(case, allows_python=False) == case
    for name, content in suite_files("s", "", suite.config, suite.cases).items():
        (tmp_path / "empty" / name).write_bytes(content)
    again = load_suite(tmp_path / "empty/suite.yaml")
    assert (again.config.judge, list(again.cases)) == (suite.config.judge, [case])


def test_a_server_reads_no_file_that_a_document_is_named_after(load, tmp_path):
    config = load({"model": "a"}).config
    config.judge.knowledge_base.documents.add(name=str(tmp_path / "docs/a.md"))
    with pytest.raises(BadFields, match="has an empty file"):
        checked_config(config, allows_python=False)


def test_a_sheet_parts_passages_by_an_empty_line(tmp_path):
    (tmp_path / "c.csv").write_bytes(b'name,context,expected_answer\r\na,"One\r\nmore\r\n\r\nTwo",007\r\n')
    [case] = load_cases(tmp_path / "c.csv")
    assert ([it.split() for it in case.context], case.expected_answer) == ([["One", "more"], ["Two"]], "007")


def test_a_jurors_key_is_hidden_kept_for_its_own_host_and_checked(load):
    juror = {"model": "openai/b", "base_url": "http://127.0.0.1:9/v1", "api_key": "sk-typed"}
    first = {"model": "openai/a", "base_url": "http://127.0.0.1:8/v1"}
    suite = load([first, juror, first | {"api_key": "${UNSET_KEY}"}])
    secrets = Secrets({}, suite.secrets, local=True)

    assert b"sk-typed" not in suite.config.SerializeToString()
    assert [(it.field, it.url) for it in judge_uses(suite.config, secrets)] == [
        ("judge.jury[0].api_key", juror["base_url"]),
        ("judge.jury[1].api_key", first["base_url"]),
    ]
    [problem] = setup_problems(suite.config, secrets)
    assert "UNSET_KEY" in problem
    [kept] = name_for_keeping(suite.config, suite.secrets, b"key")
    assert kept.value == "sk-typed" and [it[-11:] for it in kept.hosts] == ["127.0.0.1:9"]


def test_a_dry_run_prices_each_juror_at_its_own_price(load):
    def judging(*prices):
        suite = load([{"model": "a", "price": {"input": it, "output": it}} for it in prices])
        return estimate(suite.config, suite.cases).judge

    alone, jury = judging(1), judging(1, 2, 4)
    assert (jury.calls, jury.cost_usd) == (3, pytest.approx(7 * alone.cost_usd))


def test_a_dry_run_gives_the_verdicts_that_each_juror_repeats(load):
    suite = load([{"model": name} for name in "abc"])
    one = estimate(suite.config, suite.cases)
    shown = message_object(sum_of_estimates([one, one]))
    tokens = {name: shown["judge"][name] // 3 for name in ("prompt_tokens", "completion_tokens")}
    assert shown["verdicts"] == {"calls": 2, **tokens, "cost_usd": None}
