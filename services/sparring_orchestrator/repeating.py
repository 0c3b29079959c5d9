"""The request that runs a run again, or judges it again, with the settings that it really had. Pure."""

from sparring.v1.events_pb2 import RunPlanned, RunRequested
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring.v1.suite_pb2 import Judge, RunConfig
from sparring.v1.suite_service_pb2 import ReadSuiteRequest
from sparring_domain import registry
from sparring_domain.kinds import PLAIN, copy_kind_fields, kind_of_config, kinds_in
from sparring_domain.suite.inline_secrets import INLINE_PREFIX
from sparring_runtime.hosting.refusals import not_now

# A run's snapshot holds these in another form than a request does.
_NOT_REPEATED = ("agent", "battle", "sql_fixture", "suite_path", "in_process")
_SETTINGS = tuple(it.name for it in RunConfig.DESCRIPTOR.fields if it.name not in _NOT_REPEATED)
_OF_JUDGING = (
    *("judge", "checks", "environment", "review"),
    *("cases_pass_threshold", "metrics_pass_threshold", "difficulty_weights"),
)


def selection_of(requested: RunRequested) -> ReadSuiteRequest:
    """A run of an earlier release noted only where it came from."""
    origin, selection = requested.origin, ReadSuiteRequest(suite_id=requested.suite_id)
    if requested.HasField("selection"):
        selection.CopyFrom(requested.selection)
    else:
        copy_kind_fields(requested, selection)
    if not selection.suite_id:
        # Ids, where the request may have given names that have changed since.
        for field in ("agent_id", "set_id", "config_id"):
            setattr(selection, field, getattr(origin, field) or getattr(selection, field))
    return selection


def is_repeatable(requested: RunRequested) -> bool:
    selection = selection_of(requested)
    # An earlier release did not note a battle's challengers.
    lacks_challengers = kind_of_config(requested.config) not in (PLAIN, *kinds_in(selection))
    has_source = bool(selection.suite_id or selection.agent_id or selection.config_id)
    return requested.kind == "simulated" and has_source and not lacks_challengers


def why_only_local(config: RunConfig, *, calls_agent: bool) -> str:
    """What a local command's run needs that a server lacks, or ""."""
    agents = (config.agent, *(it.agent for it in config.battle.contenders)) if calls_agent else ()
    for what, parts in (("agent", agents), ("environment", [config.environment]), ("check", config.checks)):
        for part in parts:
            if not registry.runs_on_server(part):
                return f"a server runs no {registry.shown(registry.name_of(part)[1])} {what}"
            if INLINE_PREFIX.encode() in part.SerializeToString():
                return f"a key of its {what} is written in its suite file"
    return "its environment's state is in a file" if config.environment.initial_state_file else ""


def draft_repeat(requested: RunRequested, planned: RunPlanned, baseline_id: str) -> CreateRunRequest:
    """The agent and the cases are read anew. It is held against `baseline_id`, if that is given."""
    if not is_repeatable(requested):
        raise not_now(
            f"run {requested.run_id} was not started from a suite or an agent, so it cannot be repeated"
        )
    selection = selection_of(requested)
    request = _with_settings(requested, selection, (*_SETTINGS, *selection.override_mask.paths))
    request.agent_id, request.agent_version = selection.agent_id, selection.agent_version
    request.config_id = selection.config_id
    copy_kind_fields(selection, request)
    if kind_of_config(requested.config).why_not_compared:
        # A battle is named after its contenders' versions.
        request.name = ""
    elif baseline_id:
        request.baseline_run_id = baseline_id
        request.comparison_options.gate = "significance"
        if requested.HasField("comparison_options"):
            request.comparison_options.CopyFrom(requested.comparison_options)
        if planned.HasField("early_stop"):
            request.early_stop, request.seed = True, planned.early_stop.seed
    return request


def draft_judging(requested: RunRequested) -> CreateRunRequest:
    """The cases that the run took are replaced by those of the same name in its set, as they are now."""
    request = _with_settings(requested, selection_of(requested), _OF_JUDGING)
    request.source_run_id = requested.run_id
    # It is not called, and a server would refuse one that is Python.
    request.override_mask.paths.append("agent")
    return request


def _with_settings(
    requested: RunRequested, selection: ReadSuiteRequest, paths: tuple[str, ...]
) -> CreateRunRequest:
    request = CreateRunRequest(
        name=requested.name,
        suite_id=selection.suite_id,
        set_id=selection.set_id,
        case_ids=selection.case_ids,
    )
    config, mask = requested.config, request.override_mask
    mask.paths.extend(paths)
    if selection.suite_id and config.judge.knowledge_base.documents:
        # Only the saved suite has the documents' text.
        mask.paths.remove("judge")
        mask.paths.extend(f"judge.{it.name}" for it in Judge.DESCRIPTOR.fields if it.name != "knowledge_base")
    for path in [it for it in paths if getattr(getattr(config, it, None), "sealed_keys", None)]:
        if not (selection.suite_id or selection.config_id):
            raise not_now(
                f"a target of run {requested.run_id} is a key, which it did not keep; start a new run"
            )
        mask.paths.remove(path)
    mask.MergeMessage(config, request.overrides)
    return request
