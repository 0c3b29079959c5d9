"""Finds the class of a check, kind of agent or environment, simulated user, importer or metric by its name.

A package adds one with an entry point in the group `sparring`: `"check.word_count" = "package:WordCount"`.
Built-in ones are listed below in the same form, and come first. A class is imported only when it is asked
for, and entry points are scanned only for a name that is not built in.
"""

from enum import StrEnum
from functools import cache
from pkgutil import resolve_name
from typing import Any, NamedTuple

from google.protobuf.message import Message

from sparring.v1 import suite_pb2 as pb
from sparring.v1.environment_pb2 import Environment

GROUP = "sparring"

_BUILT_IN = {
    "check.equals": "checks.text:Equals",
    "check.contains": "checks.text:Contains",
    "check.not_contains": "checks.text:NotContains",
    "check.contains_any": "checks.text:ContainsAny",
    "check.contains_all": "checks.text:ContainsAll",
    "check.contains_words": "checks.text:ContainsWords",
    "check.starts_with": "checks.text:StartsWith",
    "check.says": "checks.text:Says",
    "check.regex": "checks.regex:Regex",
    "check.number": "checks.number:NumberCheck",
    "check.is_json": "checks.json_reply:IsJson",
    "check.json_path": "checks.json_reply:JsonPath",
    "check.json_schema": "checks.json_schema:JsonSchema",
    "check.contains_json": "checks.json_schema:ContainsJson",
    "check.edit_distance": "checks.text:EditDistance",
    "check.similarity": "checks.similarity:Similarity",
    "check.max_latency_ms": "checks.limits:MaxLatency",
    "check.max_cost_usd": "checks.limits:MaxCost",
    "check.max_turns": "checks.limits:MaxTurns",
    "check.max_tool_calls": "checks.limits:MaxToolCalls",
    "check.state": "checks.state:State",
    "check.tool_calls": "checks.tool_calls:ToolCalls",
    "check.weighted": "checks.weighted:Weighted",
    "check.todo": "checks.todo:Todo",
    "check.python": "checks.python:PythonCheck",
    "agent.endpoint": "agents.endpoint:EndpointAgent",
    "agent.model": "agents.model:ModelAgent",
    "agent.python": "agents.python:PythonAgent",
    "agent.command": "agent_protocols.kinds:CommandAgent",
    "agent.a2a": "agent_protocols.kinds:A2aAgent",
    "agent.ag_ui": "agent_protocols.kinds:AgUiAgent",
    "agent.websocket": "agent_protocols.kinds:WebSocketAgent",
    "environment.python": "environments.kinds.options:PythonEnvironment",
    "environment.mcp": "environments.kinds.options:McpEnvironment",
    "environment.mcp_command": "environments.kinds.options:McpCommandEnvironment",
    "environment.http": "environments.kinds.options:HttpEnvironment",
    "environment.sqlite": "environments.kinds.sqlite_options:SqliteEnvironment",
    "user.persona": "users.modes:PersonaMode",
    "user.scripted": "users.modes:ScriptedMode",
    "importer.tau_bench": "suite.importers.tau_bench:TauBench",
    "importer.tau2_bench": "suite.importers.tau2_bench:Tau2Bench",
    "importer.inspect_ai": "suite.importers.inspect_ai:InspectAi",
    "importer.conversations": "suite.importers.conversations:Conversations",
    "metric.tool_routing": "judging.core_metrics:ToolRouting",
    "metric.parameter_extraction": "judging.core_metrics:ParameterExtraction",
    "metric.result_interpretation": "judging.core_metrics:ResultInterpretation",
    "metric.grounding_fidelity": "judging.core_metrics:GroundingFidelity",
    "metric.instruction_compliance": "judging.core_metrics:InstructionCompliance",
    "metric.information_gathering": "judging.core_metrics:InformationGathering",
    "metric.conversation_management": "judging.core_metrics:ConversationManagement",
    "metric.response_delivery": "judging.core_metrics:ResponseDelivery",
    "metric.task_completion": "judging.core_metrics:TaskCompletion",
    "metric.answer_relevancy": "judging.further_metrics:AnswerRelevancy",
    "metric.faithfulness": "judging.further_metrics:Faithfulness",
    "metric.contextual_precision": "judging.further_metrics:ContextualPrecision",
    "metric.contextual_recall": "judging.further_metrics:ContextualRecall",
    "metric.hallucination": "judging.further_metrics:Hallucination",
    "metric.toxicity": "judging.further_metrics:Toxicity",
    "metric.bias": "judging.further_metrics:Bias",
    "metric.pii_leakage": "judging.further_metrics:PiiLeakage",
    "metric.role_adherence": "judging.further_metrics:RoleAdherence",
    "metric.knowledge_retention": "judging.further_metrics:KnowledgeRetention",
}


class Kind(StrEnum):
    CHECK = "check"
    AGENT = "agent"
    ENVIRONMENT = "environment"
    USER = "user"
    IMPORTER = "importer"
    METRIC = "metric"


_BASE_CLASSES = {
    Kind.CHECK: "checks.check:Check",
    Kind.AGENT: "agents.adapter:AgentAdapter",
    Kind.ENVIRONMENT: "environments.environment:Environment",
    Kind.USER: "users.simulated_user:SimulatedUser",
    Kind.IMPORTER: "suite.importers.importer:Importer",
    Kind.METRIC: "judging.judged_metric:JudgedMetric",
}


class NotInstalled(ValueError):
    """No class has the name."""


class BrokenExtension(ValueError):
    """A package declares the name, and its class cannot be used."""


class _Entry(NamedTuple):
    target: str
    package: str


def built_in_names(kind: Kind) -> list[str]:
    return _names_among(_BUILT_IN, kind)


def names(kind: Kind) -> list[str]:
    """Built-in ones first. Imports no class."""
    return list(dict.fromkeys([*built_in_names(kind), *sorted(_names_among(_installed(), kind))]))


def has(kind: Kind, name: str) -> bool:
    return is_built_in(kind, name) or f"{kind}.{name}" in _installed()


def is_built_in(kind: Kind, name: str) -> bool:
    return f"{kind}.{name}" in _BUILT_IN


def package_of(kind: Kind, name: str) -> str:
    """Empty for a built-in one."""
    entries = () if is_built_in(kind, name) else _installed()[f"{kind}.{name}"]
    return " and ".join(sorted({entry.package for entry in entries}))


@cache
def load(kind: Kind, name: str) -> Any:
    """The class. Raises NotInstalled or BrokenExtension."""
    key = f"{kind}.{name}"
    if key in _BUILT_IN:
        return resolve_name(f"sparring_domain.{_BUILT_IN[key]}")
    if key not in _installed():
        raise NotInstalled(
            f'there is no {kind} "{name}" here; use one of {", ".join(names(kind))}, '
            "or install the package that adds it"
        )
    entry, *others = _installed()[key]
    source = f'the {kind} "{name}" of {package_of(kind, name)}'
    if others:
        raise BrokenExtension(f"{source} is declared twice; uninstall one of them")
    base = resolve_name(f"sparring_domain.{_BASE_CLASSES[kind]}")
    try:
        found: Any = resolve_name(entry.target)
        if base not in getattr(found, "__mro__", ()):
            raise TypeError(f"it is not a subclass of sparring.extensions.{base.__name__}")
        # Builds its validator now, so that a faulty annotation is reported as the package's fault.
        found.options_schema()
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise BrokenExtension(f"{source} cannot be loaded from {entry.target}: {cause}") from None
    return found


def rescan() -> None:
    """Forgets what was found, for a process in which packages have been installed or removed since."""
    _installed.cache_clear()
    load.cache_clear()


def name_of(message: Message) -> tuple[Kind, str]:
    """What a Check, Agent, AgentExtension, Environment, UserSimulator or MetricChoice asks for."""
    match message:
        case pb.Check():
            return Kind.CHECK, message.type
        case pb.Agent():
            return Kind.AGENT, message.extension.type or message.WhichOneof("kind") or ""
        case pb.AgentExtension():
            return Kind.AGENT, message.type
        case Environment():
            return Kind.ENVIRONMENT, message.type
        case pb.UserSimulator():
            return Kind.USER, message.mode or "persona"
        case pb.MetricChoice():
            return Kind.METRIC, message.metric
    raise TypeError(f"a {type(message).__name__} names no extension")


def class_of(message: Message) -> Any:
    """The class that a message names, or None when that cannot be loaded."""
    kind, name = name_of(message)
    try:
        return load(kind, name) if name else None
    except (NotInstalled, BrokenExtension):
        return None


def runs_on_server(message: Message) -> bool:
    """True for an unknown name too, which validation refuses in its own words."""
    found = class_of(message)
    return found is None or bool(found.runs_on_server)


def shown(name: str) -> str:
    """A name as a sentence has it."""
    return "Python" if name == "python" else name


def _names_among(keys: dict[str, Any], kind: Kind) -> list[str]:
    return [key.partition(".")[2] for key in keys if key.startswith(f"{kind}.")]


@cache
def _installed() -> dict[str, list[_Entry]]:
    from importlib.metadata import entry_points

    found: dict[str, list[_Entry]] = {}
    for point in entry_points(group=GROUP):
        package = point.dist.name if point.dist else point.module
        found.setdefault(point.name, []).append(_Entry(point.value, package))
    return found
