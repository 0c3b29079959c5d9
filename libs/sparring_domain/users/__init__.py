"""The kinds of simulated user. To add one, write its file and list it in `_KINDS`."""

from collections.abc import Callable

from sparring.v1.suite_pb2 import Case, UserSimulator
from sparring_domain.agents.moves import User
from sparring_domain.users.absent import AbsentUser
from sparring_domain.users.persona import PersonaUser
from sparring_domain.users.repeating import RepeatingUser
from sparring_domain.users.scripted import ScriptedUser
from sparring_providers.models.client import ModelClient

__all__ = ["choose_user"]

# Each gives None for a case that is not its own. The first that takes the case plays it.
_KINDS: tuple[Callable[[UserSimulator, Case, ModelClient], User | None], ...] = (
    ScriptedUser.for_case,
    PersonaUser.for_case,
)


def choose_user(settings: UserSimulator, case: Case, client: ModelClient) -> User:
    user = _own_user(settings, case, client)
    again = [turn.content for turn in case.history if not turn.is_kept]
    return RepeatingUser(again, user) if again else user


def _own_user(settings: UserSimulator, case: Case, client: ModelClient) -> User:
    if case.HasField("red_team"):
        from sparring_kinds.red_team.attacker import Attacker

        return Attacker.of(settings, case, client)
    return next(filter(None, (kind(settings, case, client) for kind in _KINDS)), None) or AbsentUser(case)
