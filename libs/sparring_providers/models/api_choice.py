"""Which API a model is called by: from its settings, its name, and what its server answers. Pure."""

import re
from enum import StrEnum
from typing import Any

from sparring_providers.models.attempt_errors import AttemptError
from sparring_providers.models.hosts import host_of
from sparring_providers.models.providers import Route

_GPT_VERSION = re.compile(r"(?:ft:)?gpt-(\d{1,2})(?:\.(\d+))?(?:[-:]|$)")
_NOT_SERVED_BY_CHAT = re.compile(r"(?:gpt-|o\d).*-(?:pro|codex|deep-research)\b|codex-|gpt-daybreak")
# From this version on, chat completions refuse tools unless reasoning is switched off.
_FIRST_WITHOUT_TOOLS = (5, 6)
_POINTS_TO_RESPONSES = re.compile(r"v1/responses|responses (api|endpoint)|not a chat model", re.IGNORECASE)
_ABOUT_THE_MODEL = re.compile(r"model.*(not.found|not exist)", re.IGNORECASE)
_OLLAMA_PORT = 11434


class Api(StrEnum):
    """Each with its path."""

    CHAT = "/chat/completions"
    RESPONSES = "/responses"
    OLLAMA = "/api/chat"


class ApiChoice:
    def __init__(self, route: Route, asked: str) -> None:
        """`asked` is the `api` setting."""
        self._route = route
        self._is_fixed = bool(asked)
        self._answered: set[Api] = set()
        self._refused: set[Api] = set()
        place = host_of(route.base_url) if route.direct else None
        self.is_ollama = route.is_ollama or bool(place and place.port == _OLLAMA_PORT)
        if self.is_ollama:
            self.current = Api.OLLAMA
        elif asked == "responses" or (not asked and _needs_responses(route)):
            self.current = Api.RESPONSES
        else:
            self.current = Api.CHAT

    def learn_from_reply(self, used: Api, reply: Any) -> bool:
        """True when the call must be made again, by `current`."""
        self._answered.add(used)
        if used is Api.CHAT and isinstance(reply, dict) and reply.get("system_fingerprint") == "fp_ollama":
            self.is_ollama = True
            if self._route.direct and Api.OLLAMA not in self._refused:
                self.current = Api.OLLAMA
                return True
        return False

    def learn_from_error(self, used: Api, error: AttemptError) -> bool:
        """True when the call must be made again, by `current`."""
        if used is Api.CHAT:
            other = Api.RESPONSES
            is_wrong = error.status in (400, 404) and bool(_POINTS_TO_RESPONSES.search(error.body))
        else:
            other = Api.CHAT
            is_wrong = self._is_not_served(used, error)
        if not is_wrong or (self._is_fixed and used is not Api.OLLAMA):
            return False
        self._refused.add(used)
        if other in self._refused:
            return False
        self.current = other
        return True

    def _is_not_served(self, used: Api, error: AttemptError) -> bool:
        """A gateway or a local server may have nothing but chat completions."""
        statuses = (401, 403, 404, 405, 501) if used is Api.OLLAMA else (404, 405, 501)
        return (
            error.status in statuses
            and used not in self._answered
            and not self._route.is_openais_own
            and not _ABOUT_THE_MODEL.search(error.body)
        )


def _needs_responses(route: Route) -> bool:
    if route.provider != "openai":
        return False
    version = _GPT_VERSION.match(route.model)
    # Azure's name for gpt-3.5 is gpt-35.
    is_new = version and _FIRST_WITHOUT_TOOLS <= (int(version[1]), int(version[2] or 0)) < (35, 0)
    return bool(is_new or _NOT_SERVED_BY_CHAT.match(route.model))
