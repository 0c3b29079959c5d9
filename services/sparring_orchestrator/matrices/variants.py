"""The cells of a plan, and what each asks of the catalogue. Pure."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import product

from sparring.v1.matrix_pb2 import Cell
from sparring.v1.matrix_service_pb2 import MatrixPlan
from sparring.v1.suite_pb2 import ModelSettings, RunConfig
from sparring.v1.suite_service_pb2 import ReadSuiteRequest, ReadSuiteResponse
from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import quoted
from sparring_domain.suite.matrix import cell_of
from sparring_runtime.hosting.refusals import invalid

_OF_THE_AGENT = ("temperature", "max_tokens")


def cell_count(plan: MatrixPlan) -> int:
    """Refuses a plan that is wrong whatever the catalogue holds."""
    if not plan.agents:
        raise invalid("plan.agents", "add an agent to test")
    count = math.prod(len(it) or 1 for it in (plan.agents, plan.models, plan.languages, plan.manners))
    if count > limits.CELLS:
        raise invalid("plan", f"makes {count:,} cells; the limit is {limits.CELLS}")
    for index, model in enumerate(plan.models):
        if not model.model.strip():
            raise invalid(f"plan.models[{index}].model", "is needed")
    _refuse_repeats("models", plan.models)
    _refuse_repeats("languages", [it.strip().casefold() for it in plan.languages])
    _refuse_repeats("manners", plan.manners)
    return count


def selection_of(plan: MatrixPlan, agent: MatrixPlan.AgentChoice) -> ReadSuiteRequest:
    """With what all of that agent's cells share."""
    selection = ReadSuiteRequest(
        agent_id=agent.agent_id,
        agent_version=agent.agent_version,
        set_id=plan.set_id,
        config_id=plan.config_id,
    )
    overrides, paths = selection.overrides, selection.override_mask.paths
    if plan.HasField("judge_model"):
        overrides.judge.model.CopyFrom(plan.judge_model)
        paths.append("judge.model")
    if plan.HasField("user_model"):
        overrides.user_simulator.model.CopyFrom(plan.user_model)
        paths.append("user_simulator.model")
    if plan.repetitions:
        overrides.repetitions = plan.repetitions
        paths.append("repetitions")
    return selection


def variants_of(plan: MatrixPlan, heads: Sequence[ReadSuiteResponse]) -> list[tuple[Cell, ReadSuiteRequest]]:
    """`heads` are the catalogue's answers to each agent's `selection_of`. The agent changes slowest."""
    _refuse_what_cannot_vary(plan, heads)
    labels = {
        "agent": [f"{it.origin.agent_slug} v{it.origin.agent_version}" for it in heads],
        "model": _told_apart([it.model.strip() for it in plan.models]),
        "language": [it.strip() or "none" for it in plan.languages],
        "manner": [it or "none" for it in plan.manners],
    }
    _refuse_repeats("agents", labels["agent"])
    axes = {axis: values for axis, values in labels.items() if values}
    shown = [axis for axis, values in axes.items() if len(values) > 1] or ["agent"]
    variants = []
    for places in product(*(range(len(it)) for it in axes.values())):
        at = dict(zip(axes, places, strict=True))
        cell = cell_of({axis: axes[axis][at[axis]] for axis in shown})
        variants.append((cell, _selection_at(plan, heads[at["agent"]], at)))
    if (twice := Counter(cell.name for cell, _ in variants).most_common(1)[0])[1] > 1:
        raise invalid("plan", f"has two cells named {quoted(twice[0])}")
    return variants


def take_stored_models(selection: ReadSuiteRequest, resolved: RunConfig) -> None:
    """The catalogue's answer names a secret where the request had a key written out."""
    for role in ("agent", "judge", "user_simulator"):
        if f"{role}.model" in selection.override_mask.paths:
            getattr(selection.overrides, role).model.CopyFrom(getattr(resolved, role).model)


def _selection_at(plan: MatrixPlan, head: ReadSuiteResponse, at: dict[str, int]) -> ReadSuiteRequest:
    # A version that is published meanwhile must not get into the later cells.
    agent = MatrixPlan.AgentChoice(agent_id=head.origin.agent_id, agent_version=head.origin.agent_version)
    selection = selection_of(plan, agent)
    overrides, paths = selection.overrides, selection.override_mask.paths
    if "model" in at:
        overrides.agent.model.CopyFrom(_in_place_of(head.config.agent.model, plan.models[at["model"]]))
        paths.append("agent.model")
    for axis, values in (("language", plan.languages), ("manner", plan.manners)):
        if axis in at:
            setattr(overrides.user_simulator, axis, values[at[axis]].strip())
            paths.append(f"user_simulator.{axis}")
    return selection


def _in_place_of(own: ModelSettings, chosen: ModelSettings) -> ModelSettings:
    """Nothing else is kept, so the agent's key never goes to another provider."""
    model = ModelSettings(**{it: getattr(own, it) for it in _OF_THE_AGENT if own.HasField(it)})
    model.MergeFrom(chosen)
    return model


def _refuse_what_cannot_vary(plan: MatrixPlan, heads: Sequence[ReadSuiteResponse]) -> None:
    for head in heads:
        if plan.models and not head.config.agent.HasField("model"):
            cause = f"{quoted(head.origin.agent_slug)} is not a model agent, so its model cannot be varied"
            raise invalid("plan.models[0].model", cause)
        if (plan.languages or plan.manners) and not head.config.user_simulator.HasField("model"):
            raise invalid(
                "plan.user_model.model", "is needed, since only a model takes a language or a manner"
            )


def _refuse_repeats(field: str, values: Sequence[object]) -> None:
    for index, value in enumerate(values):
        if value in values[:index]:
            within = {"agents": ".agent_id", "models": ".model"}.get(field, "")
            raise invalid(f"plan.{field}[{index}]{within}", "repeats an earlier one")


def _told_apart(names: Sequence[str]) -> list[str]:
    return [it if names.count(it) == 1 else f"{it} ({number})" for number, it in enumerate(names, 1)]
