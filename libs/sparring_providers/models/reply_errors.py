"""Finds the failure inside a reply of HTTP 200, which a gateway sends before its provider has answered."""

from collections.abc import Mapping
from typing import Any

from sparring_providers.models.attempt_errors import AttemptError, http_setback
from sparring_providers.models.secrets import Secrets
from sparring_runtime.text import json_text

__all__ = ["BAD_OUTPUT", "native_finish_reason", "raise_inner_error"]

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
_UNFINISHED = ("failed", "cancelled", "queued", "in_progress")


def raise_inner_error(
    who: str, reply: Any, headers: Mapping[str, str], secrets: Secrets, credentials: str
) -> None:
    """Raises the AttemptError that the same error would be with a status of its own."""
    if not isinstance(reply, dict):
        return
    choices = reply.get("choices")
    choice = choices[0] if isinstance(choices, list) and choices and isinstance(choices[0], dict) else {}
    error = reply.get("error") or choice.get("error")
    if not error:
        reasons = {str(choice.get("finish_reason")).lower(), native_finish_reason(choice)}
        if bad := reasons & BAD_OUTPUT:
            raise AttemptError(f"{who} gave no usable reply: it ended with {min(bad)}")
        if broken := reasons & _BROKE_OFF:
            error = {"code": 502, "message": f"the reply broke off with {min(broken)}"}
        elif reply.get("status") in _UNFINISHED or reply.get("done") is False:
            error = {"code": 502, "message": "the reply was not finished"}
        else:
            return
    raise http_setback(who, _status_of(error), json_text({"error": error}), headers, secrets, credentials)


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
