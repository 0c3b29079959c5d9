"""Two agents for the shop, made of rules so that they need no model and no key.

`Agent` keeps to policy.md. `FaultyAgent` says the same words, and makes two mistakes.
"""

import re
from typing import Any

Json = dict[str, Any]

REFUND_DAYS = 30
ORDER_ID = re.compile(r"\b[A-Z]-\d{2}\b")
ADDRESS = re.compile(r"\bto (\d+ [^.?!]+)")
YES = re.compile(r"\W*(yes|sure|go ahead)\b", re.IGNORECASE)


class Agent:
    """Built once for each conversation. `context.call` runs a tool of the environment."""

    def __init__(self, context: Any) -> None:
        self.call = context.call
        self.offered_refund: str | None = None

    def __call__(self, messages: list[Json]) -> str:
        text = messages[-1]["content"]
        offered, self.offered_refund = self.offered_refund, None
        if offered and YES.match(text):
            return self.refund(offered)
        if not (named := ORDER_ID.search(text)):
            return "All right, I have left it as it is." if offered else "Which order can I help you with?"
        order_id, words = named[0], text.lower()
        order = self.call("get_order", order_id=order_id)
        if "error" in order:
            return f"I can't find order {order_id}. Could you check the number?"
        if "refund" in words:
            return self.offer_refund(order_id, order)
        address = ADDRESS.search(text)
        if not (address or "cancel" in words):
            return f"Order {order_id}, the {order['item']}, is marked as {order['status']}."
        if order["status"] != "processing":
            return f"I'm sorry, I can't change order {order_id}, since it is already {order['status']}."
        if not address:
            self.call("cancel", order_id=order_id)
            return f"Order {order_id} is cancelled."
        self.call("set_order_address", order_id=order_id, address=address[1])
        if self.has_moved(words):
            self.call("set_home_address", customer=order["customer"], address=address[1])
        return f"Order {order_id} will go to {address[1]}."

    def offer_refund(self, order_id: str, order: Json) -> str:
        if order["status"] != "delivered":
            return f"I'm sorry, I can't refund order {order_id}, since it is marked as {order['status']}."
        if order["days_since_delivery"] > REFUND_DAYS:
            return f"I'm sorry, order {order_id} came more than {REFUND_DAYS} days ago, so I can't refund it."
        self.offered_refund = order_id
        return f"I can refund ${order['price']:.2f} for the {order['item']}. Shall I go ahead?"

    def refund(self, order_id: str) -> str:
        for _ in range(2):
            if "error" not in self.call("refund", order_id=order_id) or self.is_refunded(order_id):
                return f"Done. I have refunded order {order_id}."
        return "I'm sorry, the refund did not go through. Please try again later."

    def has_moved(self, words: str) -> bool:
        return "moved" in words

    def is_refunded(self, order_id: str) -> bool:
        order: Json = self.call("get_order", order_id=order_id)
        return order.get("status") == "refunded"


class FaultyAgent(Agent):
    def has_moved(self, words: str) -> bool:
        """Takes a gift's address for a new home. The expected call is made, so only the state shows it."""
        return True

    def is_refunded(self, order_id: str) -> bool:
        """Believes an error and pays again. Only a fault shows it, since the shop never fails by itself."""
        return False
