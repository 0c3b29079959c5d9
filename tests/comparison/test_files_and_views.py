import json

import pytest
from markdown_it import MarkdownIt

from sparring_domain.comparison import compare, read_result_file
from sparring_domain.result_files import json_stream
from sparring_domain.suite import BadInput, load_labels
from sparring_report.comparison_markdown import comparison_markdown
from sparring_report.comparison_terminal import print_comparison
from sparring_runtime.text import pack
from tests.comparison.runs import case, digest, suite, write_file
from tests.report.samples import AWKWARD, printed

MARKUP = "`` | <img src=x> [a](http://127.0.0.1) @team \\| ```\n# b"


@pytest.mark.parametrize("layout", [None, "utf-8", "utf-8-sig", "utf-16"])
def test_a_result_file_in_any_layout_compares_as_its_run_does(tmp_path, monkeypatch, layout):
    monkeypatch.setattr(json_stream, "_CHUNK", 7)
    priced = [{"role": "assistant", "content": "x" * 5000, "usage": {"cost_nano_usd": 7, "priced_calls": 1}}]
    results = suite("PFAJS", score=60, latency=12.5) + case(
        pack(AWKWARD), "PF", case_id="7", transcript=priced
    )
    run = {"id": "r", "name": "n", "config": {"agent": {"system_prompt": pack(AWKWARD)}}}
    path = write_file(tmp_path / "run.json", results, **run)
    if layout:
        path.write_text(json.dumps(json.loads(path.read_bytes()), indent=1, sort_keys=True), layout)
    expected = digest(results, **run)
    assert compare(read_result_file(path), expected) == compare(expected, expected)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("", "is empty"),
        ("case,score", "not a result file"),
        ('{"other": []}', 'no "results"'),
        ('{"format": 2}', "format is not 1"),
        ('{"results": 3}', "results must be a list"),
        ('{"results": [\n{"case": "a", "sta', ":2: not valid JSON: it is cut off"),
        ('{"results": []} {}', "more follows"),
        ('{"results": [' + "[" * 100_000, "nested too deeply"),
        ('{"results": [\n\n{"case": "a", "status": "ok"}]}', ':3: results[0].status is "ok"'),
        ('{"results": [{"status": "passed"}]}', "results[0].case is missing"),
        ('{"results": [{"case": "a", "status": "error"}]}', "error.stage is missing"),
        ('{"results": [{"case": "a", "status": "passed", "verdict": {"overall_score": NaN}}]}', "0 to 100"),
        ('{"run": {"agent": {"tools": [1]}}, "results": []}', "run.agent.tools[0] must be an object"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_result_file_is_refused_with_its_place_and_cause(tmp_path, text, problem):
    (path := tmp_path / "run.json").write_text(text)
    with pytest.raises(BadInput) as refusal:
        read_result_file(path)
    assert str(refusal.value).startswith(str(path)) and problem in str(refusal.value)


def marked_up(text):
    verdict = {"metric_scores": [{"metric": text}]}
    old = digest(case(text, "P", verdict=verdict) + case(text + "2", "P"), name=text)
    agent = {"system_prompt": text, "tools": [{"name": text}], "model": {"model": text}}
    return compare(old, digest(case(text, "F", verdict=verdict), id=text, config={"agent": agent}))


def test_text_from_runs_is_only_ever_code_in_markdown():
    blocks = MarkdownIt("commonmark").enable("table").parse(comparison_markdown(marked_up(MARKUP)))
    tokens = [token for block in blocks for token in block.children or [block]]
    assert {token.type for token in tokens if "img" in token.content or "@" in token.content} == {
        "code_inline",
        "fence",
    }
    assert [token.tag for token in tokens if token.type == "heading_open"] == ["h2", "h3", "h3"]


def test_the_terminal_obeys_nothing_from_a_run_and_ends_with_the_gate():
    shown = printed(lambda console: print_comparison(console, marked_up(pack(AWKWARD))))
    assert "\x1b" not in shown and "[bold red]markup[/]" in shown
    assert "1/1 passed → 0/1 passed" in shown
    assert shown.splitlines()[-1].startswith("The threshold gate: FAILED, the pass rate fell by 100 points")


def test_labels_are_read_as_spreadsheets_save_them(tmp_path):
    (path := tmp_path / "l.csv").write_text(
        "Labels\nItem;Rater;Label\n1;Ann;Yes\n1,0;bo; yes \n2.0E+00;ａnn.;1,0\n2;bo;\n"
    )
    assert load_labels(path) == {"Ann": {"1": "Yes", "2": "1"}, "bo": {"1": "Yes"}}


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ("1,a,x\n1,a,y", ':3: "a" labels item "1" both'),
        ("1,,x", ":2: the row has no rater"),
        ("1,a,x", "two"),
    ],
)
def test_bad_labels_are_refused_with_their_line(tmp_path, rows, problem):
    (path := tmp_path / "l.csv").write_text(f"item,rater,label\n{rows}")
    with pytest.raises(BadInput, match=problem):
        load_labels(path)
