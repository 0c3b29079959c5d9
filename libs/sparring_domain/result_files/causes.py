"""A result file's causes and suspects. Pure."""

from collections.abc import Sequence
from typing import Any

from sparring.v1.cause_pb2 import Explanation
from sparring.v1.run_pb2 import Result, Run
from sparring.v1.suite_pb2 import Case
from sparring_domain.result_files.fields import fill, objects, shaped

KEYS = ("causes", "suspects", "suspect_count", "grouped_by", "advice_usage")


def read_explanation(explanation: Explanation, key: str, value: Any) -> None:
    """Takes one of `KEYS`, with its text packed. Raises Malformed."""
    if value is None:
        return
    explanation.SetInParent()
    if key == "advice_usage" and isinstance(value, dict) and isinstance(value.get("cost_usd"), float):
        value = value | {"cost_nano_usd": round(value["cost_usd"] * 1e9, 0)}
    if key not in ("causes", "suspects"):
        fill(explanation, {key: value}, "the file")
        return
    for given, path in objects(value, key):
        if key == "suspects":
            fill(explanation.suspects.add(), given | {"example": _example(given, path)}, path)
        else:
            examples = [_example(it, path) for it in shaped(given.get("examples"), list, f"{path}.examples")]
            if advice := shaped(given.get("advice"), dict, f"{path}.advice"):
                quotes = shaped(advice.get("quotes"), list, f"{path}.advice.quotes")
                given = given | {"advice": advice | {"quotes": [_example(it, path) for it in quotes]}}
            fill(explanation.causes.add(), given | {"examples": examples}, path)


def _example(value: Any, path: str) -> dict[str, Any]:
    given: dict[str, Any] = shaped(value, dict, path)
    return given | {"case_name": given.get("case")}


def work_out_causes(run: Run, results: Sequence[Result]) -> list[list[str]]:
    """For a file of a release that wrote none. Adds them to `run`, and gives each result's `cause_ids`."""
    from sparring_domain.causes.analysis import Analysis
    from sparring_domain.causes.examples import example_of
    from sparring_domain.causes.symptoms import Conversation
    from sparring_domain.causes.verdicts import symptoms_of

    def conversation(it: Result) -> Conversation:
        said = Case(name=it.case_name), it.transcript, it.status, it.verdict, it.error
        return Conversation(*said, repetition=it.conversation.repetition, id=it.conversation.conversation_id)

    analysis, cases = Analysis(len(results), run.config), dict[tuple[str, str], int]()
    for slot, result in enumerate(results):
        case_index = cases.setdefault((result.case_id, result.case_name), len(cases))
        analysis.put(slot, case_index, conversation(result))
    findings = analysis.findings()
    for cause in findings.attribution.causes:
        for it in (conversation(results[slot]) for slot in findings.example_slots[cause.id]):
            cause.examples.append(example_of(cause, it, symptoms_of(it, run.config)))
    run.explanation.CopyFrom(Explanation(causes=findings.attribution.causes))
    return [[cause.id for cause in findings.attribution.causes_of(slot)] for slot in range(len(results))]
