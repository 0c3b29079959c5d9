"""A sheet of scores with no transcripts: `case`, `repetition` and `score`."""

import re

from sparring.v1.conversation_pb2 import Recording
from sparring.v1.suite_pb2 import Case
from sparring_domain.suite.files.sheet import Columns, Row
from sparring_domain.suite.importers.conversations import VERDICT_KEYS
from sparring_domain.suite.importers.fields import Exported, Repetition, Score
from sparring_domain.suite.importers.grades import Grader, Grades, grades_in, plain_number
from sparring_domain.suite.importers.recorded import Entry
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.written.fields import Name
from sparring_domain.suite.written.validation import validate
from sparring_runtime.text import pack

_REPETITIONS = ("repetition", "trial", "epoch")
COLUMNS = Columns(
    known=("case", *_REPETITIONS, "score", *VERDICT_KEYS), required=("case", "score"), others_allowed=True
)


class ScoreRow(Exported):
    case: Name
    repetition: Repetition | None = None
    score: Score | None = None


def read(row: Row, problems: Problems, grader: Grader) -> Entry | None:
    cells = {column: pack(cell.strip()) for column, cell in row.cells.items()}
    if "score" in cells:
        cells["score"] = plain_number(cells["score"])
    if repetition := next((cells[it] for it in _REPETITIONS if it in cells), None):
        cells["repetition"] = re.sub(r",00?$", "", repetition)
    found = validate(ScoreRow, cells, row.place, problems)
    if found is None:
        return None
    score = found.score
    if grader.has_choice or not cells.keys().isdisjoint(VERDICT_KEYS):
        verdicts: Grades = {it: ((it,), cells[it]) for it in VERDICT_KEYS if it in cells}
        score = grader.score(row.place, dict(grades_in("score", ("score",), score)), verdicts)
    return Entry(Case(name=found.case), found.repetition, Recording(score=score))
