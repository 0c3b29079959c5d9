"""The writer's reply as a case. Pure."""

from collections.abc import Container
from itertools import count

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.judging.errors import Unreadable
from sparring_domain.judging.reply_json import answer_format, objects_in
from sparring_domain.statuses import CaseStatus
from sparring_domain.suite.received import BadFields, checked_case
from sparring_domain.suite.runnable import judging_faults
from sparring_providers.messages import split_thoughts
from sparring_resource.drafts.briefs import Brief
from sparring_runtime.text import json_text, pack_json, unpack

MODEL_WRITTEN_TAG = "model-written"
_KEYS = ("message", "name", "person", "outcome", "reply_contains")
RESPONSE_FORMAT = answer_format("case", {key: {"type": "string"} for key in _KEYS})
_LONGEST_NAME = 80
_ROUNDS_WITH_A_PERSONA = 4


class BadReply(Exception):
    pass


def draft_from(reply: str, brief: Brief, config: RunConfig, model: str, taken: Container[str]) -> Case:
    """Uses only what this suite can play and decide. `taken` are the names in use. Raises BadReply."""
    said = _fields(reply)
    for key in ("message", "name", "outcome"):
        if not said[key]:
            raise BadReply(f'it has no "{key}"')
    case = Case(
        name=_free_name(" ".join(said["name"].split())[:_LONGEST_NAME].strip(), taken),
        status=CaseStatus.DRAFT,
        tags=[MODEL_WRITTEN_TAG],
        initial_message=said["message"],
        metadata_json=json_text({"written_by": model}),
    )
    user = config.user_simulator
    if said["person"] and user.HasField("model") and user.mode != "scripted":
        case.persona.instructions, case.max_turns = said["person"], _ROUNDS_WITH_A_PERSONA
    if brief.tool:
        case.expected_tool_calls.add(tool=brief.tool.name)
    if config.HasField("judge"):
        case.expected_outcomes.add(statement=said["outcome"])
    else:
        case.description = said["outcome"]
        if not brief.tool and (word := said["reply_contains"]):
            case.checks.add(type="contains", value_json=json_text(word), scope="any", ignore_case=True)
    try:
        case = checked_case(case, allows_python=False)
    except BadFields as error:
        raise BadReply("; ".join(f"{field} {cause}" for field, cause in error.faults)) from None
    for _, cause in judging_faults(case, config):
        raise BadReply(cause)
    return case


def _fields(reply: str) -> dict[str, str]:
    try:
        text = unpack(split_thoughts(reply)[0])
        value = next(found[-1] for key in _KEYS if (found := list(objects_in(text, key))))
    except (Unreadable, StopIteration):
        raise BadReply("it is not a JSON object") from None
    texts = {key: str(it) if type(it := value.get(key)) in (str, int) else "" for key in _KEYS}
    return {key: it.strip() for key, it in pack_json(texts).items()}


def _free_name(name: str, taken: Container[str]) -> str:
    names = (name if number == 1 else f"{name} {number}" for number in count(1))
    return next(it for it in names if it not in taken)
