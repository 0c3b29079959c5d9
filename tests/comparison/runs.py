"""Runs to compare, written briefly."""

from sparring.v1.comparison_pb2 import ComparisonOptions
from sparring.v1.run_pb2 import Result, Run
from sparring_domain.comparison import RunDigest, compare
from sparring_report.result_file import ResultFile

_LETTERS = {
    "P": {"status": "passed"},
    "F": {"status": "failed"},
    "S": {"status": "skipped"},
    "A": {"status": "error", "error": {"stage": "agent"}},
    "J": {"status": "error", "error": {"stage": "judge"}},
    "U": {"status": "error", "error": {"stage": "user"}},
}


def case(name, letters, score=None, latency=None, **fields):
    """A letter for each repetition: Passed, Failed, Skipped, or an error of the Agent, Judge or User."""
    if score is not None:
        fields["verdict"] = {
            "overall_score": score,
            "metric_scores": [{"metric": "tone", "score": score // 20}],
        }
    if latency is not None:
        fields["transcript"] = [
            {"role": "user", "latency_ms": 999},
            {"role": "assistant", "latency_ms": latency},
        ]
    # An error comes last, so that it displaces the verdict.
    return [
        Result(case_name=name, conversation={"repetition": repetition}, **fields, **_LETTERS[letter])
        for repetition, letter in enumerate(letters)
    ]


def suite(letters, **fields):
    """Cases that ran once."""
    return [result for index, letter in enumerate(letters) for result in case(f"c{index}", letter, **fields)]


def digest(results, **run):
    found = RunDigest(Run(**{"status": "completed", **run}))
    for result in results:
        found.add(result)
    return found


def compared(old, new, **options):
    return compare(digest(old), digest(new), ComparisonOptions(**options))


def write_file(path, results, **run):
    with path.open("wb") as out:
        file = ResultFile(out, Run(**{"status": "completed", **run}))
        for result in results:
            file.add(result)
        file.finish()
    return path
