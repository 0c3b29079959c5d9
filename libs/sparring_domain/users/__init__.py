"""Simulated users. To add one, write its class and list it in `sparring_domain.registry`."""

from typing import TYPE_CHECKING, NoReturn

from sparring.v1.suite_pb2 import Case, UserSimulator
from sparring_domain import registry
from sparring_domain.agents.moves import User, UserFailed
from sparring_domain.kinds import kind_of_case
from sparring_domain.users.absent import AbsentUser
from sparring_domain.users.scripted import ScriptedUser
from sparring_providers.models.errors import CallFailed

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient


def choose_user(settings: UserSimulator, case: Case, client: "ModelClient") -> User:
    user = kind_of_case(case).user(settings, case, client) or _of_mode(settings, case, client)
    again = [turn.content for turn in case.history if not turn.is_kept]
    return ScriptedUser(again, user) if again else user


def _of_mode(settings: UserSimulator, case: Case, client: "ModelClient") -> User:
    if scripted := ScriptedUser.for_case(settings, case):
        return scripted
    try:
        found = registry.load(*registry.name_of(settings))
        if not (client.secrets.local or found.runs_on_server):
            raise ValueError(f"a server does not run the mode {settings.mode}; run the suite locally")
        return found.join(settings, case, client) or AbsentUser(case)
    except (ValueError, CallFailed) as error:
        return _UnusableUser(f"the simulated user cannot be used: {error}")


class _UnusableUser:
    def __init__(self, cause: str) -> None:
        self._cause = cause

    def next_move(self, transcript: object) -> NoReturn:
        raise UserFailed(self._cause, is_setup=True)
