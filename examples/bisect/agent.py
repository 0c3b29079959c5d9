"""A shop's assistant that follows its prompt, as far as a few lines of Python can."""

from typing import Any


def respond(messages: list[dict[str, Any]]) -> str:
    prompt, asked = messages[0]["content"].lower(), messages[-1]["content"].lower()
    if "refund" in asked:
        return "I can offer you a voucher." if "voucher" in prompt else "I have started your refund."
    return "It ships within two days."
