"""What the model that plays the user is told and shown, including its language and manner."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, Literal

from sparring.v1.conversation_pb2 import ToolCall, Turn
from sparring.v1.suite_pb2 import Case, UserSimulator
from sparring_domain.agents.transcript import Transcript
from sparring_providers.messages import message_from_turn
from sparring_providers.messages.attachments import words_of
from sparring_runtime.text import readable
from sparring_runtime.text.templates import TemplateSyntax

_SYNTAX = TemplateSyntax("(persona|user_context)")
_YOU_OPEN = "(The conversation begins. Write your first message.)"
_ANYBODY = "An ordinary person with a question."
_SILENCE = "(The agent said nothing.)"
Manner = Literal["terse", "rambling", "typos", "impatient", "vague", "confused", "formal", "non_native"]

_MANNERS = {
    "terse": "Be terse: a few words at a time, with no greeting, thanks or explanation.",
    "rambling": "Ramble: write long messages that wander into side stories, with your point in the middle.",
    "typos": (
        "Make many typing errors, as on a phone in a hurry: swapped and missing letters, no capitals, little "
        "punctuation. Copy numbers, names and codes without errors."
    ),
    "impatient": "Be impatient: press for a result, and complain when you are asked something twice.",
    "vague": "Be vague: hint at what you want, and give a detail only when you are asked for just that.",
    "confused": "Be easily confused: mix up terms, and ask to have things explained again more simply.",
    "formal": "Be very formal and polite, in whole sentences, as in a letter.",
    "non_native": "Write as a learner of the language: simple words, and mistakes of grammar and word order.",
}
_MARKER = (
    "This never applies to ###STOP###. To end the conversation, write exactly ###STOP###, "
    "neither translated nor misspelt."
)


def style_of(settings: UserSimulator) -> str:
    """Empty when the suite sets neither."""
    language = settings.language and (
        f"Write every message in this language, whichever the agent or these notes use: {settings.language}."
    )
    return readable(" ".join(filter(None, (language, _MANNERS.get(settings.manner)))))


def style_section(style: str) -> str:
    """The end of the user's prompt, the built-in one or the suite's own."""
    return style and f"\n\n# How you write\n{style}\n{_MARKER}"


def system_prompt(template: str, case: Case) -> str:
    """A part that the template has no placeholder for is added at its end."""
    persona = case.persona
    facts = (
        ("Type", persona.type),
        ("About you", persona.description),
        ("Instructions", persona.instructions),
    )
    parts = {
        "persona": "\n".join(f"{label}: {text}" for label, text in facts if text),
        "user_context": case.user_context_json,
    }
    defaults = {"persona": _ANYBODY, "user_context": "Nothing in particular."}
    if template:
        placed = _SYNTAX.pattern.findall(template)
        for name, heading in (("persona", "Who you are"), ("user_context", "What you know")):
            if parts[name] and name not in placed:
                template += f"\n\n# {heading}\n{{{{{name}}}}}"
    template = template or _built_in("user")
    return readable(_SYNTAX.fill(template, lambda found: parts[found[1]] or defaults[found[1]]))


def with_tools_explained(prompt: dict[str, str], transcript: Transcript) -> dict[str, str]:
    if not (transcript.tools and transcript.tools.user_schemas):
        return prompt
    return {**prompt, "content": f"{prompt['content'].rstrip()}\n\n{_built_in('tools')}"}


def cue(case: Case, style: str = "") -> tuple[str, str]:
    """What goes before and after the agent's latest words. Without it, a small model speaks as the agent."""
    who = " ".join(filter(None, (case.persona.description, case.persona.instructions))) or _ANYBODY
    before, _, after = _built_in("cue").strip().partition("{{heard}}")
    return before, after.replace("{{persona}}", f"{readable(who)} {style}".rstrip())


def user_view(transcript: Transcript) -> list[dict[str, Any]]:
    """The spoken words and the user's own calls, with the roles flipped. Speakers alternate."""
    view: list[dict[str, Any]] = []
    heard: list[str] = []
    for place, message in enumerate(transcript.messages):
        role, content = message["role"], words_of(message["content"])
        if role == "user":
            view.append(_heard(heard, _SILENCE if view else _YOU_OPEN))
            if transcript.tools:
                view += _own_calls(transcript.turns[place])
            view.append({"role": "assistant", "content": readable(content) or "..."})
            heard = []
        elif role == "assistant" and content and not content.isspace():
            heard.append(content)
    view.append(_heard(heard, _SILENCE if transcript.turns else _YOU_OPEN))
    return view


def _own_calls(turn: Turn) -> Iterator[dict[str, Any]]:
    for number, call in enumerate(it for it in turn.observed_calls if it.by_user):
        made = ToolCall(id=f"user_{turn.index}_{number}", name=call.name, arguments=call.arguments_json)
        yield message_from_turn(Turn(role="assistant", tool_calls=[made]))
        yield message_from_turn(Turn(role="tool", content=call.result, tool_call_id=made.id, name=call.name))


def _heard(words: list[str], otherwise: str) -> dict[str, Any]:
    return {"role": "user", "content": readable("\n\n".join(words)) or otherwise}


@cache
def _built_in(name: str) -> str:
    return (Path(__file__).parent / "prompts" / f"{name}.txt").read_text(encoding="utf-8")
