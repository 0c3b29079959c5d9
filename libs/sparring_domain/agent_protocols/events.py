"""Reads a protocol's reply as a list of JSON events. Pure."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sparring_domain.agents.endpoint_stream import server_sent_events
from sparring_domain.agents.error_replies import ReportedError
from sparring_domain.agents.reply_text import text_of_reply
from sparring_providers.models.attempt_errors import brief, error_text
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.transport import Reply
from sparring_runtime.text import load_json


def events_of(reply: Reply) -> list[dict[str, Any]]:
    """A reply that is no stream is one event."""
    text = text_of_reply(reply)
    is_stream = reply.content_type.lower().startswith("text/event-stream")
    datas = [data for _, data in server_sent_events(text)] if is_stream else [text]
    try:
        events = [load_json(data) for data in datas if data.strip() not in ("", "[DONE]")]
    except ValueError:
        raise ValueError(f"it is not JSON (Content-Type: {ascii(reply.content_type)[1:-1]})") from None
    if not all(isinstance(it, dict) for it in events):
        raise ValueError("one of its events is not an object")
    return events


@contextmanager
def reported_errors(secrets: Secrets) -> Iterator[None]:
    """Turns the agent's own error, or a reply that breaks the protocol, into CallFailed."""
    try:
        yield
    except ReportedError as error:
        raise CallFailed(
            f"the agent reported an error: {brief(error_text(error.args[0]), secrets)}"
        ) from None
    except (ValueError, RecursionError) as error:
        raise CallFailed(f"the agent's reply is malformed: {brief(str(error), secrets)}") from None
    except (KeyError, TypeError, AttributeError) as error:
        cause = f"lacks the field {error}" if isinstance(error, KeyError) else "has a field of the wrong type"
        raise CallFailed(f"the agent's reply is malformed: it {brief(cause, secrets)}") from None
