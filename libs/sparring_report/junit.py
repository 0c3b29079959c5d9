"""JUnit XML, for CI systems: a conversation is a test case."""

import shutil
from collections import Counter
from tempfile import SpooledTemporaryFile
from typing import BinaryIO

from sparring.v1.run_pb2 import Result, Run
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import gist, inert, shorten, speaker, title
from sparring_report.kinds import remark_on, views_of
from sparring_report.objects import time_text
from sparring_report.reasons import reasons_for, turns_behind

XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
_MESSAGE_WIDTH = 500
_DETAIL_WIDTH = 4000
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})
_WHY_SKIPPED: dict[str, str] = {
    ResultStatus.SKIPPED: "The run stopped before this conversation had a result",
    ResultStatus.PENDING: "This conversation has no result yet",
    ResultStatus.UNJUDGED: "This conversation was recorded without a grade",
}


class JUnitFile:
    """The counts come first in the file, so test cases wait in a temporary file until `finish`."""

    def __init__(self, out: BinaryIO, run: Run, *, is_part: bool = False) -> None:
        """A part is one `testsuite`, for a file of several."""
        self._is_part = is_part
        self._out = out
        self._run = run
        self._views = views_of(run)
        self._class_name = xml_attribute(run.name)
        self._cases = SpooledTemporaryFile(max_size=1 << 20)  # noqa: SIM115 - closed by finish()
        self._statuses: Counter[str] = Counter()
        self._seconds = 0.0

    def add(self, result: Result) -> None:
        seconds = sum(turn.latency_ms for turn in result.transcript) / 1000
        self._statuses[result.status] += 1
        self._seconds += seconds
        name = xml_attribute(title(result))
        start = f'    <testcase classname={self._class_name} name={name} time="{seconds:.3f}"'
        inside = self._inside(result)
        end = f">\n      {inside}\n    </testcase>\n" if inside else "/>\n"
        self._cases.write((start + end).encode())

    def finish(self) -> None:
        with self._cases:
            self._out.write(self._head().encode())
            self._cases.seek(0)
            shutil.copyfileobj(self._cases, self._out)
        self._out.write(b"  </testsuite>\n" + b"</testsuites>\n" * (not self._is_part))
        self._out.flush()

    def _inside(self, result: Result) -> str:
        if result.status == ResultStatus.PASSED:
            remark = remark_on(result, self._views)
            return remark and f"<system-out>{inert(remark).translate(_ESCAPES)}</system-out>"
        if result.status == ResultStatus.ERROR:
            message = f"{result.error.stage}: {result.error.message}"
            return _element("error", result.error.stage, message, shorten(message, _DETAIL_WIDTH))
        if result.status == ResultStatus.FAILED:
            reasons = reasons_for(result.verdict, self._run.config.judge.pass_threshold)
            lines = []
            for reason in reasons:
                lines.append(shorten(str(reason), _DETAIL_WIDTH))
                for turn in turns_behind(reason, result):
                    lines.append(f"  turn {turn.index}, {speaker(turn)}: {gist(turn, _MESSAGE_WIDTH)}")
            return _element("failure", result.verdict.decided_by, str(reasons[0]), "\n".join(lines))
        if unproven := result.verdict.probe.unproven:
            return f"<skipped message={xml_attribute(f'This probe is unproven: {unproven}')}/>"
        why = _WHY_SKIPPED.get(result.status, result.status)
        if result.status != ResultStatus.UNJUDGED and self._run.status_reason:
            why += f": {self._run.status_reason}"
        return f"<skipped message={xml_attribute(why)}/>"

    def _head(self) -> str:
        run, statuses = self._run, self._statuses
        failures, errors = statuses[ResultStatus.FAILED], statuses[ResultStatus.ERROR]
        skipped = statuses.total() - statuses[ResultStatus.PASSED] - failures - errors
        totals = (
            f'name={self._class_name} tests="{statuses.total()}" failures="{failures}" '
            f'errors="{errors}" skipped="{skipped}" time="{self._seconds:.3f}"'
        )
        created = time_text(run.created_at)
        timestamp = f' timestamp="{created[:19]}"' if created else ""
        properties = {"run_id": run.id, "status": run.status}
        properties |= {kind: words for kind, view in self._views.items() if (words := view.conclusion())}
        properties |= {f"{gate.name}_gate": f"{gate.status}: {gate.reason}" for gate in run.gates}
        lines = [] if self._is_part else [XML_DECLARATION, f"<testsuites {totals}>"]
        lines += [f"  <testsuite {totals}{timestamp}>", "    <properties>"]
        lines += [f'      <property name="{k}" value={xml_attribute(v)}/>' for k, v in properties.items()]
        return "\n".join([*lines, "    </properties>\n"])


def _element(tag: str, kind: str, message: str, body: str) -> str:
    text = inert(body).translate(_ESCAPES)
    return f"<{tag} type={xml_attribute(kind)} message={xml_attribute(message)}>{text}</{tag}>"


def xml_attribute(text: str) -> str:
    return f'"{inert(shorten(text, _MESSAGE_WIDTH)).translate(_ESCAPES)}"'
