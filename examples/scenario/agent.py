"""The agent under test. It needs no model and no key."""

import re

HANDLING_FEE = 0
# The price of each order, and its age in days.
ORDERS = {"A-17": (24.99, 3), "B-42": (80.00, 45)}


def respond(messages: list[dict[str, str]]) -> str:
    said = [message["content"] for message in messages if message["role"] == "user"]
    named = re.search(r"\b[A-Z]-\d+\b", " ".join(said))
    if not named or named[0] not in ORDERS:
        return "Which order is it?"
    price, age = ORDERS[named[0]]
    if age > 30:
        return "I am sorry, we take orders back for 30 days only."
    if said[-1].startswith("Yes"):
        return f"Refunded order {named[0]}."
    return f"I can refund ${price - HANDLING_FEE:.2f}. Shall I?"
