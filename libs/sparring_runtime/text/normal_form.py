"""Text in the one form in which it is compared, so that what looks the same is the same."""

from unicodedata import normalize


def comparable(text: str, *, ignore_case: bool = False) -> str:
    """With accents composed, and in one letter case if that is to be ignored."""
    # Folding can take a composed letter apart, and depends on the order of accents.
    return normalize("NFC", normalize("NFD", text).casefold() if ignore_case else text)
