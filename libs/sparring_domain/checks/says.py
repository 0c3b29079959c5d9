"""The `says` check: something that the agent must tell the user, however it writes it."""

from pydantic import Field

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.checks.check import Scope
from sparring_domain.checks.evidence import Evidence
from sparring_domain.checks.reply_check import FilledTextValue, ReplyCheck
from sparring_domain.judging.excerpt import quote
from sparring_runtime.text import unpack
from sparring_runtime.text.normal_form import comparable


class Says(ReplyCheck):
    """Passes when some reply holds `value`, with commas and letter case left out of both."""

    menu_title = "The agent says"

    value: FilledTextValue = Field(title="Text", description='The text to look for. "1000" is in "$1,000".')
    scope: Scope = Field("any", title="Looks at", description="Which replies count.")
    beside_calls: bool = Field(
        True, title="Beside tool calls", description="Words in a message that also calls a tool count."
    )

    def replies(self, evidence: Evidence) -> list[Turn]:
        return [it for it in super().replies(evidence) if self.beside_calls or not it.tool_calls]

    def expectation(self) -> str:
        return f"to say {quote(self.value)}"

    def objection(self, reply: str) -> str | None:
        return None if _plain(self.value) in _plain(reply) else f"says {quote(reply)}"


def _plain(text: str) -> str:
    return comparable(unpack(text), ignore_case=True).replace(",", "")
