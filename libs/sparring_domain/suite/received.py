"""Validates protobuf from a client by the rules of a suite file, and fills in the same defaults.

No path that a message names is looked at, unless Python is allowed.
"""

import json
import re
from collections.abc import Iterable, Iterator
from copy import copy
from typing import Any, TypeVar

from pydantic import BaseModel

from sparring.v1 import suite_pb2 as pb
from sparring_domain import registry
from sparring_domain.kinds import kind_named, kind_of_case, kind_of_config
from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import Fault, KeyPath, dotted
from sparring_domain.suite.canonical import canonical_case, is_map, written_fields, written_form
from sparring_domain.suite.files.scalars import TOO_DEEP, levels
from sparring_domain.suite.inline_secrets import draft_if_masked
from sparring_domain.suite.written.case import Case
from sparring_domain.suite.written.fields import ON_A_SERVER
from sparring_domain.suite.written.knowledge_base import settle_source
from sparring_domain.suite.written.suite import SuiteFile
from sparring_domain.suite.written.validation import validated
from sparring_runtime.descriptors import is_repeated
from sparring_runtime.text import json_text, pack

M = TypeVar("M", bound=BaseModel)

_SURROGATE = re.compile("[\ud800-\udfff]")


class BadFields(Exception):
    """Each of `faults` is a field of the message, such as "checks[0].value_json", and what is wrong."""

    def __init__(self, faults: list[tuple[str, str]]) -> None:
        super().__init__(faults)
        self.faults = faults


def checked_case(given: pb.Case, *, allows_python: bool) -> pb.Case:
    case = copy(given)
    _refuse([*_json_faults(case, ()), *_outcome_faults(case)])
    if case.history:
        _refuse([(("history",), "is filled in when a run is forked; use ForkRun")])
    kind = kind_of_case(case)
    if (case.agent_setup.tools or case.agent_setup.HasField("timeout_ms")) and not kind.takes_agent_setup:
        cause = "is only for a benchmark's test or a red-team probe, apart from its system_prompt"
        _refuse([(("agent_setup",), cause)])
    _refuse(kind.case_faults(case))
    written = canonical_case(draft_if_masked(case))
    return _validated(Case, written, pb.Case.DESCRIPTOR, allows_python).message()


def checked_config(given: pb.RunConfig, *, allows_python: bool, rubrics_later: bool = False) -> pb.RunConfig:
    """Without `suite_path`. With `rubrics_later`, a custom metric may be only a name."""
    config = copy(given)
    _refuse(_json_faults(config, ()))
    if name := kind_of_config(config).name:
        _refuse([((name,), f"is filled in when a run is made; give CreateRunRequest.{name} instead")])
    if config.user_simulator.scripted_messages and not config.user_simulator.mode:
        config.user_simulator.mode = "scripted"
    only_named = [
        index
        for index, choice in enumerate(config.judge.metrics)
        if rubrics_later and not choice.rubric and not registry.has(registry.Kind.METRIC, choice.metric)
    ]
    for index in only_named:
        config.judge.metrics[index].rubric = "later"
    written = written_form(config, shows_unset=False)
    # A suite gives these as paths, so its rules do not apply to them.
    for part, key in (("user_simulator", "prompt"), ("judge", "prompt"), ("judge", "knowledge_base")):
        written.get(part, {}).pop(key, None)
    checked = _validated(SuiteFile, written, pb.RunConfig.DESCRIPTOR, allows_python).message()
    for index in only_named:
        checked.judge.metrics[index].rubric = ""
    for part in ("user_simulator", "judge"):
        if prompt := getattr(config, part).prompt:
            _refuse([((part, "prompt"), "is only spaces")] if prompt.isspace() else [])
            getattr(checked, part).prompt = prompt
    if config.judge.HasField("knowledge_base"):
        faults = settle_source(config.judge.knowledge_base)
        _refuse([(("judge", "knowledge_base", *keys), cause) for keys, cause in faults])
        checked.judge.knowledge_base.CopyFrom(config.judge.knowledge_base)
    if config.HasField("sql_fixture"):
        _refuse(kind_named("benchmark").checked_config_faults(config, checked))
    return checked


def _json_faults(message: Any, path: KeyPath) -> Iterator[Fault]:
    """Also leaves each `*_json` field compact and packed."""
    for field, value in message.ListFields():
        at = (*path, field.name)
        if field.name.endswith("_json") and value:
            try:
                setattr(message, field.name, compact_json(value))
            except ValueError as error:
                yield at, str(error)
            else:
                if field.name == "options_json" and not value.lstrip().startswith("{"):
                    yield at, "must be a JSON object"
        elif field.message_type is None or is_map(field):
            continue
        elif is_repeated(field):
            for index, item in enumerate(value):
                yield from _json_faults(item, (*at, index))
        else:
            yield from _json_faults(value, at)


def compact_json(text: str) -> str:
    """A client's JSON, packed. Raises ValueError."""
    try:
        value = json.loads(text)
        json.dumps(value, allow_nan=False)
    except RecursionError:
        raise ValueError(f"is {TOO_DEEP}") from None
    except ValueError as error:
        raise ValueError(f"is not JSON: {error}") from None
    if levels(value) > limits.NESTING:
        raise ValueError(f"is {TOO_DEEP}")
    return _SURROGATE.sub(lambda found: pack(found[0]), json_text(value))


def _outcome_faults(case: pb.Case) -> Iterator[Fault]:
    outcomes = case.expected_outcomes
    if not (labels := [it.statement for it in outcomes if it.HasField("expected_json")]):
        return
    if len(labels) < len(outcomes):
        yield ("expected_outcomes",), "mixes statements with labels; give expected_json to all or to none"
    elif len(set(labels)) < len(labels):
        yield ("expected_outcomes",), "has a label twice"


def _validated(model: type[M], written: dict[str, Any], descriptor: Any, allows_python: bool) -> M:
    valid, faults = validated(model, written, () if allows_python else ON_A_SERVER)
    _refuse((_in_protobuf(at, descriptor), cause if at else f"this entry {cause}") for at, cause in faults)
    assert valid is not None
    return valid


def _in_protobuf(path: KeyPath, descriptor: Any) -> KeyPath:
    """A file's `agent.headers` is `agent.endpoint.headers`, and its `value` is `value_json`."""
    found: list[str | int] = []
    for key in path:
        if isinstance(key, int) or descriptor is None:
            found.append(key)
        elif all(key != field.form.under for field in written_fields(descriptor)):
            fields = _fields_to(key, descriptor)
            found += [field.name for field in fields] or [key]
            descriptor = fields[-1].message_type if fields else None
    return tuple(found)


def _fields_to(key: str, descriptor: Any) -> list[Any]:
    """The field that is written under `key`, after the inline one that holds it, if any."""
    fields = written_fields(descriptor)
    routes = [[field] for field in fields]
    for outer in fields:
        if outer.form.inline and (inner := outer.descriptor.message_type):
            routes += [[outer, field] for field in written_fields(inner)]
    return [field.descriptor for field in next((it for it in routes if it[-1].key == key), [])]


def _refuse(faults: Iterable[Fault]) -> None:
    if shown := [(dotted(path), cause) for path, cause in faults][: limits.PROBLEMS_SHOWN]:
        raise BadFields(shown)
