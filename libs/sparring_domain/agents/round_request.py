"""The standard body of a round's request, or the suite's template for it, over HTTP or a WebSocket. Pure."""

import re
from typing import Any

from sparring_domain.agents.setup import Setup, with_setup
from sparring_domain.agents.transcript import Transcript
from sparring_providers.messages.attachments import described
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.request_template import compile_template
from sparring_providers.models.secrets import Secrets

# The placeholders' values, by name.
Values = dict[str, Any]
_TAKES_FILES = re.compile(r"\{\{\s*(?:attachments|messages)\s*\}\}")


def round_values(
    metadata: dict[str, Any],
    setup: Setup,
    system_prompt: str,
    transcript: Transcript,
    messages: list[dict[str, Any]],
    session: Any = None,
) -> Values:
    """`messages` are those of the transcript that the agent is sent."""
    metadata = metadata | transcript.addresses | {"turn_index": len(messages)}
    return metadata | {
        "messages": with_setup(setup, messages),
        "metadata": metadata,
        "last_message": transcript.turns[-1].content if messages else "",
        "attachments": [described(it) for it in transcript.turns[-1].attachments] if messages else [],
        "system_prompt": system_prompt,
        "setup": setup,
        "session": session,
    }


class RequestBody:
    def __init__(self, template_json: str, secrets: Secrets, url: str) -> None:
        self.render = compile_template(template_json, secrets, url) if template_json else None
        self._takes_files = bool(_TAKES_FILES.search(template_json))

    def for_round(self, values: Values) -> Any:
        if self.render is None:
            return {"messages": values["messages"], "metadata": values["metadata"]}
        if values["attachments"] and not self._takes_files:
            raise CallFailed(
                "the user's message has attachments, and the request_template has no place for them; "
                "add {{attachments}} or {{messages}}"
            )
        return self.render(values)
