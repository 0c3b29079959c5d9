"""A sheet of scores with no transcripts: `case`, `repetition` and `score`."""

import re

from sparring.v1.conversation_pb2 import Recording
from sparring.v1.suite_pb2 import Case
from sparring_domain.suite.files.sheet import Columns, Row
from sparring_domain.suite.importers.conversations import REPETITION_KEYS, VERDICT_KEYS
from sparring_domain.suite.importers.grades import Grades, grades_in, plain_number
from sparring_domain.suite.importers.importer import Exported, Repetition, Score
from sparring_domain.suite.importers.recorded import RecordingCollector
from sparring_domain.suite.written.fields import Name
from sparring_domain.suite.written.validation import validate
from sparring_runtime.text import pack

COLUMNS = Columns(
    known=("case", *REPETITION_KEYS, "score", *VERDICT_KEYS), required=("case", "score"), others_allowed=True
)


class ScoreRow(Exported):
    case: Name
    repetition: Repetition | None = None
    score: Score | None = None


def read(row: Row, into: RecordingCollector) -> None:
    cells = {column: pack(cell.strip()) for column, cell in row.cells.items()}
    if "score" in cells:
        cells["score"] = plain_number(cells["score"])
    if repetition := next((cells[it] for it in REPETITION_KEYS if it in cells), None):
        cells["repetition"] = re.sub(r",00?$", "", repetition)
    if not (found := validate(ScoreRow, cells, row.place, into.problems)):
        return
    score = found.score
    if into.grader.has_choice or not cells.keys().isdisjoint(VERDICT_KEYS):
        verdicts: Grades = {it: ((it,), cells[it]) for it in VERDICT_KEYS if it in cells}
        score = into.grader.score(row.place, grades_in("score", ("score",), score), verdicts)
    into.add(row.place, Case(name=found.case), found.repetition, Recording(score=score))
