"""How a model that plays the user writes: in which language, and in what manner."""

from typing import Literal

from sparring.v1.suite_pb2 import UserSimulator
from sparring_runtime.text import readable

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
