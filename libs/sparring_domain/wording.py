"""Numbers and outside text, put into words for a reader."""

import json
import re

from sparring.v1.conversation_pb2 import Override, Turn
from sparring.v1.run_pb2 import Result
from sparring.v1.suite_pb2 import Check
from sparring_domain.kinds import kind_of_config
from sparring_domain.statuses import ResultStatus
from sparring_runtime.text import readable

# Control characters, which terminals obey; marks that reorder text; and whatever else XML forbids.
_ACTIVE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
STAGES = {
    "agent": "agent",
    "user": "simulated user",
    "judge": "judge",
    "environment": "environment",
    "timeout": "time limit",
}
_SPEAKERS = {"assistant": "agent"}
_CHECK_NAMES = {
    "not_contains": "does not contain",
    "regex": "matches",
    "state": "the agent changed what is expected, and nothing else",
    "tool_calls": "the expected tool calls were made",
}


def inert(text: str) -> str:
    """Packed text that is safe in a terminal and in XML: a control character is spelt out, as `\\x1b`."""
    return _ACTIVE.sub(lambda found: ascii(found[0])[1:-1], readable(text).replace("\r\n", "\n"))


def shorten(text: str, width: int) -> str:
    """One line of about `width` characters at most."""
    head = text[: width * 8]
    line = " ".join(readable(head).split())
    return line if len(line) <= width and len(head) == len(text) else f"{line[: width - 3].rstrip()}..."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def figure(value: float, beside: float | None = None) -> str:
    """To one decimal, or with as many more as it takes to tell the value from the threshold `beside` it."""
    digits = 1
    while beside is not None and digits < 6 and value != beside and round(value, digits) == beside:
        digits += 1
    return f"{value:.{digits}f}".rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """Never rounded to 0% or 100% unless it is that."""
    return f"{figure(share * 100, beside=100 if share > 0.5 else 0)}%"


def duration(milliseconds: float) -> str:
    if milliseconds >= 1000:
        return f"{figure(milliseconds / 1000)} s"
    return f"{milliseconds:.0f} ms" if milliseconds >= 10 else f"{figure(milliseconds)} ms"


def dollars(amount: float) -> str:
    if 0 < amount < 0.0001:
        return "under $0.0001"
    return f"${amount:.4f}" if 0 < amount < 1 else f"${amount:,.2f}"


def speaker(turn: Turn) -> str:
    """With the name of the agent that spoke, where it is known."""
    names = (turn.contender, turn.name) if turn.role == "assistant" else ()
    return "/".join(filter(None, names)) or _SPEAKERS.get(turn.role, turn.role)


def status_in_words(result: Result) -> str:
    """A kind of test may have its own word for `passed`."""
    if result.status == ResultStatus.UNJUDGED and result.verdict.probe.unproven:
        return "unproven"
    has_passed = result.status == ResultStatus.PASSED
    return kind_of_config(result.verdict).passed_word if has_passed else result.status


def gist(turn: Turn, width: int) -> str:
    """What a turn said and called, on one line."""
    calls = (f"[calls {call.name}({shorten(call.arguments, width)})]" for call in turn.tool_calls)
    files = (f"[attached: {it.name}]" for it in turn.attachments)
    return shorten(" ".join([*calls, *files, turn.content]), width) or "(nothing)"


def check_in_words(check: Check) -> str:
    """Such as `Does not contain "sorry", in round 2`."""
    name = _CHECK_NAMES.get(check.type, check.type.replace("_", " "))
    options = json.loads(check.options_json or "{}") | ({"mode": check.mode} if check.mode else {})
    options |= {"threshold": check.threshold} if check.HasField("threshold") else {}
    where = {"all": "in every reply", "any": "in any reply"}.get(check.scope, "")
    parts = [
        f"{'not: ' * check.negate}{name} {check.value_json}".strip(),
        *(f"{key.replace('_', ' ')} {json.dumps(it, ensure_ascii=False)}" for key, it in options.items()),
        "in any letter case" * check.ignore_case,
        "in the last round" if check.turn == -1 else f"in round {check.turn}" if check.turn else where,
    ]
    words = ", ".join(filter(None, parts))
    return words[0].upper() + words[1:]


def override_in_words(review: Override) -> str:
    judged = f"The judge {'passed' if review.judge_passed else 'failed'} it ({review.judge_decided_by})"
    return f"{judged}; {review.status} by {review.reviewer}" + (f": {review.note}" if review.note else "")


def case_label(name: str, width: int = 120) -> str:
    """A bare number, as recordings often have, would not read as a name."""
    return shorten(f"Case {name}" if name.isdecimal() else name, width)


def title(result: Result) -> str:
    """The case's name, and which repetition this is after the first."""
    repetition = result.conversation.repetition
    return f"{result.case_name} [repetition {repetition}]" if repetition else result.case_name
