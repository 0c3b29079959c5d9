"""An alert as the message of a Slack incoming webhook.

Whatever users or models wrote goes in `plain_text`, where Slack applies no markup and makes no link, and has
its three control characters escaped, so that `<!channel>` calls nobody.
"""

import html
import re
from typing import Any

from google.protobuf.message import Message

from sparring.v1.conversation_pb2 import Verdict
from sparring.v1.webhook_service_pb2 import GateFailed, ProductionConversationFailed
from sparring_domain.statuses import GateStatus
from sparring_runtime.text import readable

# Slack refuses a message with a longer header or section.
_LONGEST_HEADER, _LONGEST_SECTION = 150, 3000
_CUT_ENTITY = re.compile(r"&[a-z]*$")


def slack_message(event: Message) -> dict[str, Any]:
    if isinstance(event, GateFailed):
        has_failed = any(gate.status == GateStatus.FAILED for gate in event.gates)
        headline = "A gate failed" if has_failed else "A run could not be decided"
        title, url = f"{headline}: {event.run_name or event.run_id}", event.url
        lines = list(event.reasons)
        about = f"Run {event.run_id}" + (f" of {event.agent}" if event.agent else "")
    elif isinstance(event, ProductionConversationFailed):
        title, url = f"A production conversation failed: {event.agent}", event.url
        has_verdict = event.HasField("verdict")
        lines = _faults(event.verdict) if has_verdict else ["It ended in an error.", event.failure.message]
        about = f"Conversation {event.conversation_id}, version {event.agent_version}"
    else:
        title, url, lines, about = "A test from Sparring", "", ["This webhook works."], "Nothing has failed."
    blocks: list[dict[str, Any]] = [
        {"type": "header", "text": _plain(title, _LONGEST_HEADER)},
        {"type": "section", "text": _plain("\n".join(filter(None, lines)), _LONGEST_SECTION)},
        {"type": "context", "elements": [_plain(about, _LONGEST_SECTION)]},
    ]
    if url:
        link = f"<{html.escape(url, quote=False)}|Open in Sparring>"
        blocks.append({"type": "section", "text": {"type": "mrkdwn", "text": link, "verbatim": True}})
    # `text` is what a notification shows.
    return {
        "text": _escaped(title, _LONGEST_HEADER),
        "mrkdwn": False,
        "unfurl_links": False,
        "blocks": blocks,
    }


def _faults(verdict: Verdict) -> list[str]:
    checks = [f"Check {it.type} failed. {it.detail}".strip() for it in verdict.checks if not it.passed]
    outcomes = [f"Not met: {it.statement}" for it in verdict.expected_outcome_results if not it.passed]
    score = [f"Score: {verdict.overall_score:.0f} of 100."] if verdict.HasField("overall_score") else []
    return [it for it in (*checks, *outcomes, *score, verdict.summary) if it] or ["Its verdict is a fail."]


def _plain(text: str, limit: int) -> dict[str, Any]:
    return {"type": "plain_text", "text": _escaped(text, limit), "emoji": False}


def _escaped(text: str, limit: int) -> str:
    text = html.escape(readable(text), quote=False)
    return text if len(text) <= limit else _CUT_ENTITY.sub("", text[: limit - 1]) + "…"
