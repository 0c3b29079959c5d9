"""Replies that come with HTTP 200, and are errors all the same. Pure."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sparring_providers.models.attempt_errors import brief, error_text
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secrets import Secrets

_ERROR_KEYS = ("error", "errors", "errorMessage", "error_message", "errorText", "exception", "traceback")
_KIND_KEYS = ("status", "type", "object", "event", "state")
_FAILED = frozenset({"error", "failed", "failure", "fail", "response.failed", "run_error"})
_CODE_KEYS = ("status", "statusCode", "status_code", "code")
_FINE = frozenset({"none", "null", "ok", "false", "0", "success"})

_DOCUMENT = r"\s*+(?:<\?xml[^>]*+>\s*+|<!--.*?-->\s*+)?<(?:!doctype\s+html|html|head|body|title)\b"
_HEADING = r"<(?:title|h1|h2)\b[^<>]*+>([^<]{1,200})"
_STATUS = (
    r"internal server error|bad gateway|service (?:temporarily )?unavailable|gateway time-?out"
    r"|too many requests"
)
_ERROR_HEADING = rf"\b[45]\d\d\b|error|exception|unavailable|not found|forbidden|denied|{_STATUS}"
# What servers and proxies write, and no agent says as its whole reply.
_ERROR_TEXT = (
    rf"\s*+(?:(?:error:? )?(?:http(?:/[\d.]+)? )?(?:[45]\d\d\W{{1,3}})?(?:{_STATUS})\.?\s*\Z"
    r"|(?:http )?[45]\d\d\W{1,3}(?:page )?(?:not found|forbidden|unauthorized|bad request)\.?\s*\Z"
    r"|upstream connect error or disconnect|(?:no healthy upstream|upstream request timeout)\s*\Z"
    r"|error code: \d{3,4}\s*\Z|Traceback \(most recent call last\):\n"
    r"|(?:<\?xml[^>]*+>\s*+)?<Error>\s*<Code>)"
)
_LOOKED_AT = 65536


class ReportedError(Exception):
    """Holds the agent's own account of what went wrong."""


@contextmanager
def reported_errors(secrets: Secrets) -> Iterator[None]:
    """Turns the agent's own error, or a reply that cannot be read, into CallFailed."""
    try:
        yield
    except ReportedError as error:
        said = brief(error_text(error.args[0]), secrets)
        raise CallFailed(f"the agent reported an error: {said}") from None
    except (ValueError, RecursionError) as error:
        raise malformed(brief(str(error), secrets)) from None
    except KeyError as error:
        raise malformed(f"it {brief(f'lacks the field {error}', secrets)}") from None
    except (TypeError, AttributeError):
        raise malformed("it has a field of the wrong type") from None


def malformed(cause: object) -> CallFailed:
    return CallFailed(f"the agent's reply is malformed: {cause}")


def is_error_object(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    return (
        any(_says_something(value.get(key)) for key in _ERROR_KEYS)
        or any(isinstance(value.get(key), str) and value[key].lower() in _FAILED for key in _KIND_KEYS)
        or any(type(value.get(key)) is int and 400 <= value[key] < 600 for key in _CODE_KEYS)
        or value.get("success") is False
        or value.get("ok") is False
        or value.get("is_error") is True
    )


def refuse_error_page(text: str, *, is_html: bool) -> None:
    if (says := _error_page(text, is_html=is_html)) is not None:
        raise ReportedError(f"its reply is an error page: {says}")


def _error_page(text: str, *, is_html: bool) -> str | None:
    """What the page says went wrong. `is_html` alone proves nothing: Flask gives any text that type."""
    text = text[:_LOOKED_AT]
    if re.match(_ERROR_TEXT, text, re.IGNORECASE):
        return text
    if not text.lstrip().startswith("<"):
        return None
    headings = re.findall(_HEADING, text, re.IGNORECASE)
    is_document = re.match(_DOCUMENT, text, re.IGNORECASE | re.DOTALL)
    if is_document and is_html:
        return str(headings[0]) if headings else "an HTML page"
    # An agent may write HTML, so anything else must also read as an error.
    pattern = _ERROR_HEADING if is_document else rf"\A\s*(?:[45]\d\d\b|error\s*\Z)|{_STATUS}"
    return next((it for it in headings[:2] if re.search(pattern, it, re.IGNORECASE)), None)


def _says_something(error: Any) -> bool:
    """Some services always send the key, as in `{"code": 0, "message": ""}`."""
    if isinstance(error, dict):
        return any(_says_something(it) if isinstance(it, str) else it for it in error.values())
    return bool(error) and not (isinstance(error, str) and error.lower() in _FINE)
