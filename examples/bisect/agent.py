"""A shop's assistant that follows its prompt, as far as a few lines of Python can."""

from typing import Any


def respond(messages: list[dict[str, Any]], system_prompt: str) -> str:
    if "refund" in messages[-1]["content"]:
        return "I can offer you a voucher." if "voucher" in system_prompt else "I have started your refund."
    return "It ships within two days."
