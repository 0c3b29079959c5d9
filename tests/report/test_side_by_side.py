import io
import json

from pypdf import PdfReader

from sparring.cli.comparison_examples import with_examples
from sparring_domain.comparison import compare, read_result_file
from sparring_report.html import write_comparison_html
from sparring_report.pdf import write_comparison_pdf
from sparring_report.result_file import ResultFile
from sparring_runtime.text import pack
from tests.report.page import AS_SHOWN, HOSTILE, Page, written
from tests.report.samples import failed_check, passed, run


def saved(path, results, prompt=""):
    whole = run()
    whole.config.agent.system_prompt = pack(prompt)
    path.write_bytes(written(ResultFile, whole, results))
    return str(path)


async def page_of(old, new):
    out = io.BytesIO()
    comparison = compare(read_result_file(old), read_result_file(new), None)
    write_comparison_html(out, await with_examples(None, comparison, old, new))
    return Page(out.getvalue())


async def test_a_flipped_case_shows_the_baselines_pass_beside_the_candidates_failure(tmp_path):
    steady = passed(case="Steady", reply="Unmoved.")
    old = saved(
        tmp_path / "a", [steady, passed(reply="Refunded."), passed(repetition=1)], "Be kind.\nRefund."
    )
    new = saved(
        tmp_path / "b", [steady, passed(), failed_check(repetition=1, reply="No.")], "Be kind.\nRefuse."
    )
    page = await page_of(old, new)
    parts = [
        "Inconclusive, but the gate failed",
        "Pass rate 100% 75% -25",
        "-Refund. +Refuse.",
        "regression Refund 2/2 passed → 1/2 passed",
        "Baseline passed repetition 0",
        'calls lookup {"order_id": "A-17"}',
        "Refunded.",
        "Candidate failed repetition 1",
        "Faulted: check not_contains No.",
    ]
    places = [page.text.index(part) for part in parts]
    assert places == sorted(places)
    assert "Unmoved." not in page.text


async def test_markup_stays_text_in_names_diffs_and_transcripts(tmp_path):
    old = saved(tmp_path / "a", [passed(case=HOSTILE, reply=HOSTILE)], "one\ntwo")
    new = saved(tmp_path / "b", [failed_check(HOSTILE, case=HOSTILE)], f"one\n{HOSTILE}")
    page = await page_of(old, new)
    page.assert_is_inert()
    assert all(f"{lead}{AS_SHOWN}" in page.text for lead in ("+", "regression ", "3 agent 1 s "))

    out = io.BytesIO()
    write_comparison_pdf(out, compare(read_result_file(old), read_result_file(new), None))
    assert "<script>alert(1)" in PdfReader(out).pages[0].extract_text().replace("\u200b", "")


async def test_a_transcript_that_cannot_be_read_is_said_to_be_missing(tmp_path):
    odd = {"case": "Refund", "status": "failed", "transcript": [{"role": "user", "content": [1]}]}
    (tmp_path / "b").write_text(json.dumps({"results": [odd]}))
    page = await page_of(saved(tmp_path / "a", [passed()]), str(tmp_path / "b"))
    assert "Candidate Its transcript is not available." in page.text


async def test_many_flipped_cases_are_all_listed_and_the_first_hundred_shown(tmp_path):
    old = saved(tmp_path / "a", [passed(case=f"c{n}") for n in range(105)])
    page = await page_of(old, saved(tmp_path / "b", [failed_check(case=f"c{n}") for n in range(105)]))
    assert (len(page.values("data-status")), len(page.of_class("sides"))) == (105, 100)
    assert "transcripts of only the first 100 cases" in page.text


async def test_runs_with_no_case_in_common_get_a_plain_statement(tmp_path):
    page = await page_of(saved(tmp_path / "a", [passed(case="x")]), saved(tmp_path / "b", [passed(case="y")]))
    assert "The two runs have no figure in common." in page.text
    assert "Only in the baseline: x." in page.text
