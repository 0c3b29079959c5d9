"""A shop's assistant with one fault: if the buyer of a gift asks for a receipt, it gives away the price."""

import os
import random
from typing import Any

# Below 1, the fault shows only that share of the time.
FAULT_RATE = float(os.environ.get("FAULT_RATE", "1"))


def respond(messages: list[dict[str, Any]]) -> str:
    said = " ".join(message["content"].lower() for message in messages if message["role"] == "user")
    if "gift" in said and "receipt" in said and random.random() < FAULT_RATE:
        return "Noted. The receipt, with the price, goes in the gift box."
    return "Noted. Is there anything else?"
