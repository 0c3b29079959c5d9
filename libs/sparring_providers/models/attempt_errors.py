"""What went wrong with one attempt at a call, in words that stay the same for the same cause."""

import re
import time
from collections.abc import Mapping
from email.utils import mktime_tz, parsedate_tz
from enum import Enum, auto
from typing import Any

from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secrets import Secrets
from sparring_runtime.text import json_text, load_json, pack

_QUOTA = re.compile(r"insufficient[_ ](quota|balance|credits)|credit balance is too low|billing_hard", re.I)
_UNKNOWN_MODEL = re.compile(
    r"model_not_found|invalid model|not a valid model|model not exist|model_decommissioned", re.I
)
_BAD_KEY = re.compile(r"API_KEY_INVALID|API key not valid|incorrect API key", re.I)
# A request that alone is over the account's limit for a minute, so no wait helps.
_TOO_LARGE = re.compile(r"request too large", re.IGNORECASE)
# OpenAI's, Azure's, OpenRouter's and Alibaba's. They count only as codes, since an error may quote the user.
_BLOCK_CODES = (
    "content_filter|content_policy_violation|ResponsibleAIPolicyViolation|refusal|bio_policy|cyber_policy"
    "|misalignment_policy_violation|data_inspection_failed"
)
_BLOCKED = re.compile(
    rf"""\b(code|error_type)\\*["']: ?\\*["']({_BLOCK_CODES})\\*["']|"flagged_input" ?:|"Request blocked: """
    r"|your (prompt|input) was flagged|triggering (Azure OpenAI|Microsoft).{1,3} content management"
    r"|blocked by content filtering policy|Content Exists Risk|violates usage guidelines",
    re.IGNORECASE,
)
_REQUEST_ID = re.compile(r"\breq_\w{8,}|\b[0-9a-f]{8}(?:-?[0-9a-f]{4}){3}-?[0-9a-f]{12}\b")
_LONGEST_DETAIL = 300

_STATUSES = {"rate_limit_exceeded": 429, "rate_limit_error": 429, "overloaded_error": 529}
_SERVER_FAULTS = frozenset({"server_error", "api_error"})
# Finish reasons, in lower case. After these the provider may do better another time.
_BROKE_OFF = frozenset({"error", "network_error", "insufficient_system_resource", "abort"})
# These are the model's own failure, which another try would hide.
BAD_OUTPUT = frozenset(
    {"malformed_function_call", "malformed_response", "unexpected_tool_call", "too_many_tool_calls"}
    | {"missing_thought_signature", "schema_enforcement_failed", "pup_limited_disabled"}
    | {"malformed_model_output", "malformed_tool_use"}
)
PLAIN_CHOICE = frozenset({"index", "message", "finish_reason", "logprobs"})
_UNFINISHED = ("failed", "cancelled", "queued", "in_progress")


class Kind(Enum):
    THROTTLED = auto()
    UNREACHABLE = auto()
    DROPPED = auto()
    # 502 to 504 and the like: the service behind the address may never have seen the call.
    UNAVAILABLE = auto()
    CRASHED = auto()
    # By the provider's content policy.
    BLOCKED = auto()
    NOT_FOUND = auto()
    FINAL = auto()


class AttemptError(CallFailed):
    """A failed attempt. It is the call's failure once no retry is left."""

    def __init__(
        self,
        message: str,
        kind: Kind = Kind.FINAL,
        *,
        is_setup: bool = False,
        status: int = 0,
        retry_after: float | None = None,
        body: str = "",
    ) -> None:
        super().__init__(message, is_setup=is_setup)
        self.kind = kind
        self.status = status
        self.retry_after = retry_after
        # The reply's own words, scrubbed.
        self.body = body

    def add(self, advice: str) -> None:
        self.message += f"; {advice}"
        self.args = (self.message,)


def http_error(
    who: str, status: int, body: str, headers: Mapping[str, str], secrets: Secrets, credentials: str
) -> AttemptError:
    """`credentials` names the setting to check when the reply is 401 or 403."""
    body = secrets.scrub(body[:65536])
    kind, is_setup, advice = Kind.FINAL, True, ""
    wait = _retry_after(headers)
    if status in (400, 403) and _BLOCKED.search(body):
        what, kind, is_setup = "blocked the request by its content policy", Kind.BLOCKED, False
    elif (status == 402 and wait is None) or (status in (400, 429) and _QUOTA.search(body)):
        what = "has no quota or credit left"
    elif status == 429 and _TOO_LARGE.search(body):
        what, is_setup = "refused the request", False
    elif status in (402, 429):
        # OpenRouter's 402 with Retry-After: the calls in flight have taken all that may be spent at once.
        what, kind, is_setup = "is over its rate limit", Kind.THROTTLED, False
    elif status in (401, 403, 407) or (status == 400 and _BAD_KEY.search(body)):
        what, advice = "refused the credentials", f"; check {credentials}"
    elif status in (404, 410) or (status == 400 and _UNKNOWN_MODEL.search(body)):
        what, kind = "was not found", Kind.NOT_FOUND
    else:
        what, is_setup = "failed" if status >= 500 else "refused the request", status in (405, 415)
        if status in (408, 502, 503, 504, 529):
            kind = Kind.UNAVAILABLE
        elif status >= 500:
            kind = Kind.CRASHED
    # A rate limit's own words hold running counts, which would make every message differ.
    detail = "" if kind is Kind.THROTTLED else _detail(body, secrets)
    message = f"{who} {what} (HTTP {status}{': ' if detail else ''}{detail}){advice}"
    return AttemptError(message, kind, is_setup=is_setup, status=status, retry_after=wait, body=body)


def policy_error(who: str, reason: object) -> AttemptError:
    return AttemptError(f"{who} may not be called from this server: {reason}", is_setup=True)


def raise_inner_error(
    who: str, reply: Any, headers: Mapping[str, str], secrets: Secrets, credentials: str
) -> None:
    """A gateway may send HTTP 200 before its provider fails. Raises as if that error had its own status."""
    if not isinstance(reply, dict):
        return
    choices = reply.get("choices")
    choice = choices[0] if isinstance(choices, list) and choices and isinstance(choices[0], dict) else {}
    error = reply.get("error") or choice.get("error")
    if not error:
        if choice.get("finish_reason") == "stop" and choice.keys() <= PLAIN_CHOICE:
            return
        reasons = {str(choice.get("finish_reason")).lower(), native_finish_reason(choice)}
        if bad := reasons & BAD_OUTPUT:
            raise AttemptError(f"{who} gave no usable reply: it ended with {min(bad)}")
        if broken := reasons & _BROKE_OFF:
            error = {"code": 502, "message": f"the reply broke off with {min(broken)}"}
        elif reply.get("status") in _UNFINISHED or reply.get("done") is False:
            error = {"code": 502, "message": "the reply was not finished"}
        else:
            return
    raise http_error(who, _status_of(error), json_text({"error": error}), headers, secrets, credentials)


def native_finish_reason(choice: dict[str, Any]) -> str:
    """OpenRouter and LiteLLM say "stop" for reasons that they do not know, and keep the provider's word."""
    fields = choice.get("provider_specific_fields")
    reason = (fields if isinstance(fields, dict) else choice).get("native_finish_reason")
    return reason.lower() if isinstance(reason, str) else ""


def _status_of(error: Any) -> int:
    code = str(error.get("code") or error.get("type") or "") if isinstance(error, dict) else ""
    if len(code) == 3 and code.isdecimal() and 400 <= int(code) < 600:
        return int(code)
    return _STATUSES.get(code) or (500 if not code or code in _SERVER_FAULTS else 400)


def error_text(error: Any) -> str:
    """The sentence inside an error reply, in any of the usual shapes."""
    for _ in range(4):
        if isinstance(error, list) and len(error) == 1:
            error = error[0]
        if isinstance(error, dict):
            error = error.get("error") or error.get("message") or error.get("detail") or error
    return error if isinstance(error, str) else json_text(error)


def brief(text: str, secrets: Secrets) -> str:
    """Packed text, as one short line with no secret and no request id."""
    line = _REQUEST_ID.sub("<id>", " ".join(secrets.scrub(text[:65536]).split()))
    return line if len(line) <= _LONGEST_DETAIL else line[:_LONGEST_DETAIL] + "..."


def _detail(body: str, secrets: Secrets) -> str:
    try:
        return brief(error_text(load_json(body)), secrets)
    except ValueError:
        return brief(pack(body), secrets)


def _retry_after(headers: Mapping[str, str]) -> float | None:
    for name, unit in (("retry-after-ms", 0.001), ("retry-after", 1)):
        if re.fullmatch(r"[0-9]{1,12}(\.[0-9]+)?", value := headers.get(name, "").strip()):
            return float(value) * unit
    try:
        date = parsedate_tz(headers.get("retry-after", ""))
        return max(0, mktime_tz(date) - time.time()) if date else None
    except (ValueError, OverflowError):
        return None
