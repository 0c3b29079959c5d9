"""When providers shut their models down."""

import importlib.util
import json
import re
from datetime import UTC, date, datetime
from functools import cache
from pathlib import Path
from typing import NamedTuple

# The most used, for an install without LiteLLM's table. A test holds the two together.
COMMON = {
    "2026-07-24": "deepseek/deepseek-chat deepseek/deepseek-reasoner",
    "2026-10-23": "openai/gpt-3.5-turbo openai/gpt-4 openai/gpt-4-turbo openai/gpt-4.1-nano openai/o1 "
    "openai/o3-mini openai/o4-mini",
    "2026-11-30": "anthropic/claude-sonnet-4-5",
    "2026-12-01": "gemini/gemini-2.5-flash gemini/gemini-2.5-pro",
    "2026-12-11": "openai/gpt-5 openai/gpt-5-mini openai/gpt-5-nano openai/gpt-5-pro openai/o3",
    "2027-01-14": "openai/gpt-4o openai/gpt-4o-mini openai/gpt-4.1 openai/gpt-4.1-mini",
    "2027-01-22": "anthropic/claude-opus-4-5",
    "2027-04-01": "openai/gpt-5.1 openai/gpt-5.3-codex openai/gpt-5.4-nano",
}
_SNAPSHOT = re.compile(r"-20\d\d-?\d\d-?\d\d$")


class Retirement(NamedTuple):
    day: date
    is_past: bool

    def __str__(self) -> str:
        return f"was retired on {self.day}" if self.is_past else f"will be retired on {self.day}"


def retirement_of(provider: str, model: str, today: date | None = None) -> Retirement | None:
    """None when no date is known. The first call reads a large file."""
    days = _days()
    written = days.get(f"{provider}/{model}") or days.get(f"{provider}/{_SNAPSHOT.sub('', model)}")
    if not written:
        return None
    day = date.fromisoformat(written)
    return Retirement(day, day <= (today or datetime.now(UTC).date()))


@cache
def _days() -> dict[str, str]:
    return {name: day for day, names in COMMON.items() for name in names.split()} | litellm_days()


def litellm_days() -> dict[str, str]:
    """Read from its file, since importing it takes seconds."""
    spec = importlib.util.find_spec("litellm")
    if spec is None or spec.origin is None:
        return {}
    table = json.loads(
        Path(spec.origin).with_name("model_prices_and_context_window_backup.json").read_bytes()
    )
    days = {}
    for name, entry in table.items():
        if re.fullmatch(r"\d{4}-\d\d-\d\d", day := str(entry.get("deprecation_date"))):
            # Such as "vertex_ai-language-models" and "bedrock_converse".
            provider = entry["litellm_provider"].partition("-")[0].removesuffix("_converse")
            days[f"{provider}/{name.removeprefix(f'{provider}/')}"] = day
    return days
