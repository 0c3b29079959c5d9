"""Files that people may try to import, and that hold no recordings of a form that is read."""

from typing import Any

from sparring_domain.suite.bad_input import BadInput, Location

CONVERT = "make a suite with `sparring init --from`"
_RESHAPE = "write each conversation as {messages, case, passed}"
# By the keys that tell it: what it is, and what to do.
FORMATS = (
    (("resourceSpans",), "an export of OpenTelemetry spans", "use `sparring production import`"),
    (("resourceLogs",), "an export of OpenTelemetry log records", "use `sparring production import`"),
    (("observations",), "a Langfuse trace", "use `sparring production fetch`"),
    (("traceId", "startTime"), "a Langfuse observation", "use `sparring production fetch`"),
    (("user_scenario",), "a tau2-bench task, which has no conversation", CONVERT),
    (("evalId", "results"), "promptfoo's output", _RESHAPE),
    (("testCases",), "a DeepEval test run", _RESHAPE),
    (("spec",), "a log of OpenAI Evals", _RESHAPE),
    (("mapping", "current_node"), "an export of ChatGPT", _RESHAPE),
    (("conversations",), "in ShareGPT's form, or lists its records under conversations", _RESHAPE),
    (("run", "results"), "a Sparring result file within another file", "import it by itself"),
    (("matrix", "runs"), "a matrix's result file of several runs", "give it by itself to `sparring import`"),
    (("prompts",), "a promptfoo configuration", CONVERT),
    (("providers", "tests"), "a promptfoo configuration", CONVERT),
    (("vars", "assert"), "a promptfoo test", CONVERT + " on its configuration"),
    (("eval_cases",), "an ADK evalset", CONVERT),
    (("evalCases",), "an ADK evalset", CONVERT),
    (("query", "expected_tool_use"), "a turn of an ADK test", CONVERT),
    (("eval_case_results",), "the result of an ADK evaluation", _RESHAPE),
    (("input", "expected_output"), "a DeepEval golden", CONVERT),
    (("scenario", "expected_outcome"), "a DeepEval golden", CONVERT),
    (("cases",), "a suite", "use `sparring run`"),
)


def refuse_if_known(place: Location, value: Any) -> None:
    for keys, what, remedy in FORMATS:
        if isinstance(value, dict) and all(key in value for key in keys):
            raise BadInput(f"{place.prefix()}: this is {what}, and cannot be imported; {remedy}")
