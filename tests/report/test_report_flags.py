import json
import os
import subprocess
import sys

import pytest

from sparring.cli.exits import Refused
from sparring.cli.output import Output
from sparring_report.csv_file import CsvFile
from tests.report.page import Page, written
from tests.report.samples import passed, run


def test_a_failed_run_writes_every_report_and_ends_by_naming_the_html(sparring, mock, tmp_path):
    def suite(message):
        case = {"name": "Echo", "initial_message": message, "scripted_messages": [message]}
        agent = {"model": "echo", "base_url": mock.base_url}
        return sparring.suite(agent=agent, cases=[case | {"checks": [{"type": "contains", "value": "yes"}]}])

    first = sparring("run", suite("<b>yes</b>"))
    flags = "--html", "r.html", "--pdf", "r.pdf", "--csv", "r.csv"
    second = sparring("run", suite("<b>no</b>"), "--baseline", first.run_id, *flags, code=1)

    assert second.out.splitlines()[-1] == f"HTML report: {tmp_path / 'r.html'}"
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF-")
    assert (tmp_path / "r.csv").read_text().splitlines()[1].startswith('Echo,,0,failed,"check contains')

    sparring("compare", first.run_id, second.run_id, "--html", "c.html", code=1)
    for name in ("r.html", "c.html"):
        page = Page((tmp_path / name).read_bytes())
        page.assert_is_inert()
        assert "<b>yes</b>" in page.text.partition("Baseline passed")[2].partition("Candidate failed")[0]
        assert 'new Failed the check contains "yes" 0 → 1' in page.text


def test_a_reader_that_leaves_early_costs_no_file_and_changes_no_exit_code(sparring, mock, tmp_path):
    case = {"name": "Echo", "scripted_messages": ["yes"], "checks": [{"type": "contains", "value": "yes"}]}
    suite = sparring.suite(agent={"model": "echo", "base_url": mock.base_url}, cases=[case])
    sparring("run", suite, "--json", "first.json")
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "sparring", "show", "first.json", "--json", "again.json"]
    assert subprocess.run(command, cwd=tmp_path, stdout=writing).returncode == 0
    os.close(writing)
    assert json.loads((tmp_path / "again.json").read_text())["results"][0]["status"] == "passed"


def test_pdf_without_its_extra_is_refused_with_the_remedy(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "typst", None)
    with pytest.raises(Refused, match=r"pip install .*\[reports\]"):
        Output(pdf=str(tmp_path / "r.pdf"))


def test_two_reports_may_not_share_a_file(tmp_path):
    with pytest.raises(Refused, match="--html and --csv both name"):
        Output(html=str(tmp_path / "r"), csv=f"{tmp_path}/./r")


def test_an_earlier_csv_report_may_be_replaced_but_a_csv_of_cases_may_not(tmp_path):
    path = tmp_path / "r.csv"
    path.write_bytes(written(CsvFile, run(), [passed()]))
    Output(csv=str(path)).protect([])
    path.write_text("name,initial_message\nRefund,Hello\n")
    with pytest.raises(Refused, match="looks like an input"):
        Output(csv=str(path)).protect([])
