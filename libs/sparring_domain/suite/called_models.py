"""Which of a run's models are called, and whether a cost limit can count them."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

from sparring.v1.suite_pb2 import Case, ModelSettings, RunConfig
from sparring_domain.kinds import kind_of_case, kind_of_config
from sparring_domain.suite.bad_input import quoted
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.prices import estimate_nano_usd
from sparring_providers.models.providers import split_name
from sparring_providers.models.secrets import Secrets


def unpriced_models(config: RunConfig, secrets: Secrets) -> dict[str, str]:
    """For each role, a model of it that has no price. May block for a moment."""
    contenders = [it.agent for it in config.battle.contenders] or [config.agent]
    models = [
        *(("agent", agent.model) for agent in contenders),
        ("simulated user", config.user_simulator.model),
        ("judge", config.judge.model),
        *(("jury", juror) for juror in config.judge.jury),
    ]
    return {role: it.model for role, it in reversed(models) if it.model and not _is_priced(it, secrets)}


def unpriced_call(
    unpriced: Mapping[str, str], config: RunConfig, cases: Iterable[Case], *, calls_agent: bool
) -> str:
    """Why the cases can have no cost limit, or "". A model that none of them calls needs no price."""
    for case in cases if unpriced else ():
        for role in _roles(config, case, calls_agent):
            if role in unpriced:
                return (
                    f"no price is known for {quoted(unpriced[role])}, the {role}'s model, so the cost limit "
                    "cannot be held; give that model a `price`, or leave the limit out"
                )
    return ""


def named_in_full(model: ModelSettings, secrets: Secrets) -> ModelSettings:
    """What its price is looked up by: a name may hold a variable, or leave its provider to its address."""
    name = model.model
    with suppress(CallFailed):
        name = secrets.expand(name).strip()
    full = name if split_name(name)[0] else f"openai/{name}"
    return ModelSettings(model=full, price=model.price if model.HasField("price") else None)


def _is_priced(model: ModelSettings, secrets: Secrets) -> bool:
    return estimate_nano_usd(named_in_full(model, secrets), 1, 1) is not None


def _roles(config: RunConfig, case: Case, calls_agent: bool) -> list[str]:
    roles = {"judge", "jury"}
    if calls_agent:
        roles |= {"agent", "simulated user"} if _has_played_user(config, case) else {"agent"}
    for kind in (kind_of_case(case), kind_of_config(config)):
        roles = kind.called_roles(config, case, roles, calls_agent=calls_agent)
    return [role for role in ("agent", "simulated user", "judge", "jury") if role in roles]


def _has_played_user(config: RunConfig, case: Case) -> bool:
    free_rounds = (case.first_turn == "agent") + case.HasField("initial_message")
    is_scripted = config.user_simulator.mode == "scripted" or bool(case.scripted_messages)
    return not (is_scripted or 0 < case.max_turns <= free_rounds)
