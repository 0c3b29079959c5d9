"""The hooks by which a kind of test changes how cases are read, played and run.

A kind is the package `sparring_kinds.NAME`, where NAME is its field in the protobuf messages. Its `hooks`
module has `KIND`, an instance of a `Kind` subclass. Beside that stand `judge` (see `judging.by_kind`),
`estimate`, `figures` (see the orchestrator's `ledger`) and `view` (see `sparring_report.kinds`). Each is
imported on first use.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable, Iterable, Sequence
    from types import ModuleType

    from google.protobuf.message import Message

    from sparring.v1.battle_pb2 import Challenger
    from sparring.v1.conversation_pb2 import ConversationRef, ConversationSummary, Failure, Verdict
    from sparring.v1.events_pb2 import RunPlanned, RunRequested
    from sparring.v1.run_pb2 import Aggregate, Result
    from sparring.v1.run_service_pb2 import CreateRunRequest
    from sparring.v1.suite_pb2 import Case, Check, Contender, RunConfig, UserSimulator
    from sparring.v1.suite_service_pb2 import ReadSuiteRequest, ReadSuiteResponse
    from sparring_domain.agents.moves import Move, User
    from sparring_domain.agents.transcript import Transcript
    from sparring_domain.jobs.worker import Job
    from sparring_domain.simulation.conversation import Simulator
    from sparring_domain.suite.bad_input import Fault, Location
    from sparring_domain.suite.problems import Problems
    from sparring_domain.suite.secret_uses import Use
    from sparring_providers.models.client import ModelClient
    from sparring_providers.models.secrets import Secrets

    Faults = Iterable[Fault]
    # Gets a written case, its place and the folders to look in. Gives None if a file cannot be read.
    FileReader = Callable[[dict[str, Any], Location, Sequence[str]], dict[str, Any] | None]
    # Gets the challenger's field in the request, for errors.
    FindContender = Callable[[Challenger, str], Awaitable[Contender]]

# Set on a case.
CASE_KINDS = ("benchmark", "scenario", "red_team")
# Set on a run's config, whose cases may be of any kind.
CONFIG_KINDS = ("battle",)
KIND_NAMES = (*CASE_KINDS, *CONFIG_KINDS)


class Driver(Protocol):
    """A simulated user that also has steps to take once nothing more may be said."""

    def next_move(self, transcript: Transcript) -> Move: ...

    def finish(self, transcript: Transcript) -> Move | None: ...


class Kind:
    """The defaults are those of a plain conversation."""

    name = ""
    # What one result is called, and what its status `passed` is called.
    unit = "conversation"
    passed_word = "passed"
    has_winners = False
    # Each ends a sentence about the case or run, and is empty where the action is allowed.
    why_not_forked = ""
    why_not_compared = ""
    # What the workspace's plan must include.
    feature = ""
    takes_agent_setup = False
    # Whether the case's own checks and outcomes are evaluated.
    runs_checks = True
    # Whether the suite's scripted messages apply to a case that has none.
    uses_suite_script = True
    # Whether `driver` says everything, so that the case needs no opener, script or user model.
    has_driver = False
    # Whether `rewrite_suite` replaces the suite's cases.
    brings_cases = False
    # The types of the checks that its judge adds, for which `failure_causes` stands.
    own_checks: tuple[str, ...] = ()

    # Reading and writing suites

    def written_type(self, key: str) -> Any:
        """The pydantic type of one of its keys in a case ("case") or a suite ("suite")."""
        raise NotImplementedError(key)

    def file_reader(self, problems: Problems) -> FileReader | None:
        """Replaces the file names under its key by their content, before a case is validated."""
        return None

    def written_case(self, case: Case) -> dict[str, Any]:
        """Its key of a case as plain values, where that differs from the protobuf field's."""
        return {}

    def checked_config_faults(self, given: RunConfig, checked: RunConfig) -> Faults:
        """Validates its part of a config that came over gRPC, and copies that to `checked`."""
        return ()

    # What is wrong with a case

    def case_faults(self, case: Case) -> Faults:
        """Those that validating its written form does not find."""
        return ()

    def playing_faults(self, case: Case, config: RunConfig) -> Faults:
        return ()

    def judging_faults(self, case: Case, config: RunConfig) -> Faults:
        return ()

    def setup_problems(self, cases: Sequence[Case], secrets: Secrets) -> list[str]:
        """Missing keys and bad addresses, found without the network."""
        return []

    # What a case holds and calls

    def inner_checks(self, case: Case) -> Iterable[Check]:
        """Checks beside `case.checks`, which may stand after any round."""
        return ()

    def questions(self, case: Case) -> list[str]:
        """What its user will ask, beside the case's messages."""
        return []

    def drop_cosmetics(self, case: Case) -> None:
        """Clears, from a copy of the case, what should not change its digest."""

    def called_roles(self, config: RunConfig, case: Case, roles: set[str], *, calls_agent: bool) -> set[str]:
        """Whose models are called, given the `roles` of a plain conversation."""
        return roles

    def secret_uses(self, case: Case) -> Iterable[Use]:
        """The secrets that the case itself names."""
        return ()

    def plays_with_judge(self, case: Case) -> bool:
        """Whether the judge's model is called during the conversation."""
        return False

    # Making a run

    def check_request(self, request: CreateRunRequest) -> None:
        """Gets a request that has its field. Raises Refusal."""

    async def rewrite_suite(
        self, head: ReadSuiteResponse, request: ReadSuiteRequest, find_contender: FindContender
    ) -> list[Case]:
        """Edits `head` for a request that has its field. Gives the cases it brings. Raises Refusal."""
        return []

    def prepare_rejudging(self, suite: ReadSuiteResponse, source: RunRequested) -> None:
        """Edits the suite by which `source` will be judged again. Raises Refusal."""

    def plan_case(self, planned: RunPlanned, index: int, case: Case, config: RunConfig) -> None:
        """Notes what its figures will need."""

    def is_whole_run(self, requested: RunRequested) -> bool:
        """Whether trends list a run that holds this kind under the kind's name."""
        return False

    def shrink_case(self, short: Case, case: Case, target: str) -> None:
        """Adds its part to the scripted case that replays one failure of `case`."""

    def gate_reason(self, gate: str, aggregate: Aggregate) -> str:
        """In place of the plain wording of a gate's outcome."""
        return ""

    def failure_causes(self, case: Case, verdict: Verdict) -> Iterable[tuple[str, int | None, str]]:
        """What its own judge failed: for each, a title with no erasable words, a turn and a detail."""
        return ()

    def review_background(self, case: Case, result: Result) -> Iterable[tuple[str, list[str]]]:
        """Titles with their lines: what a reviewer must know to decide, and nothing of the verdict."""
        return ()

    # Playing

    async def play(self, simulator: Simulator, client: ModelClient, job: Job) -> None:
        """Records the turns that the job lacks, then one ConversationEnded or ConversationFailed."""
        await simulator.play(job)

    def user(self, settings: UserSimulator, case: Case, client: ModelClient) -> User | None:
        """In place of the suite's simulated user."""
        return None

    def driver(
        self, ref: ConversationRef, config: RunConfig, case: Case, client: ModelClient
    ) -> Driver | None:
        return None

    def describe_case(self, summary: ConversationSummary, case: Case) -> None:
        """Adds what a result needs in order to be read without its case."""

    def describe_play(
        self, summary: ConversationSummary, case: Case, transcript: Transcript, failure: Failure | None
    ) -> None:
        """Adds what happened, beside the turns."""


PLAIN = Kind()


def kind_module(name: str, part: str) -> ModuleType:
    return import_module(f"sparring_kinds.{name}.{part}")


@cache
def kind_named(name: str | None) -> Kind:
    kind: Kind = kind_module(name, "hooks").KIND if name else PLAIN
    return kind


def kind_of_case(case: Case) -> Kind:
    return kind_named(case.WhichOneof("kind"))


def kind_of_config(config: RunConfig | Verdict) -> Kind:
    """The kind that spans the run of a config or a verdict."""
    for name in CONFIG_KINDS:
        if config.HasField(name):
            return kind_named(name)
    return PLAIN


def kind_of(config: RunConfig, case: Case) -> Kind:
    """The kind that decides the case's result."""
    kind = kind_of_config(config)
    return kind_of_case(case) if kind is PLAIN else kind


def kinds_in(message: Message) -> list[Kind]:
    """The kinds whose field is set in a request, config or verdict."""
    return [kind_named(name) for name in _kind_fields(message.DESCRIPTOR) if message.HasField(name)]


def copy_kind_fields(source: Message, target: Message) -> None:
    """Copies each kind's field that is set in `source` and exists in `target`."""
    for name in _kind_fields(target.DESCRIPTOR):
        if name in _kind_fields(source.DESCRIPTOR) and source.HasField(name):
            getattr(target, name).CopyFrom(getattr(source, name))


def trend_kind(requested: RunRequested) -> str:
    """What a run is listed under in trends."""
    kinds = [kind_of_config(requested.config), *kinds_in(requested), *map(kind_named, requested.test_kinds)]
    return next((kind.name for kind in kinds if kind.is_whole_run(requested)), requested.kind)


def setup_problems(cases: Iterable[Case], secrets: Secrets) -> list[str]:
    """What each kind finds wrong with the set-up for its cases."""
    by_kind = defaultdict(list)
    for case in cases:
        if (kind := kind_of_case(case)) is not PLAIN:
            by_kind[kind].append(case)
    return [problem for kind, own in by_kind.items() for problem in kind.setup_problems(own, secrets)]


@cache
def _kind_fields(descriptor: Any) -> tuple[str, ...]:
    return tuple(name for name in KIND_NAMES if name in descriptor.fields_by_name)
