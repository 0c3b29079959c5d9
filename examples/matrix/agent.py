"""Stands in for a model that follows its prompt."""

from typing import Any


def respond(messages: list[dict[str, Any]], system_prompt: str) -> str:
    asked = messages[-1]["content"]
    order = int("".join(filter(str.isdigit, asked)))
    if "order" not in asked and "typing errors" not in system_prompt and order % 4:
        return "Sorry, what do you mean?"
    if "Look the order up" in system_prompt or order % 2 == 0:
        return f"Order {order} has shipped."
    return "It is probably on its way."
