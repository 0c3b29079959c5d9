"""The environment. Each conversation gets a Shop of its own, whose typed public methods are the tools.

Like most back ends, it does what it is asked. Keeping to policy.md is the agent's job.
"""

import uuid
from datetime import date
from typing import Any

Json = dict[str, Any]


class Shop:
    def __init__(self, context: Any) -> None:
        self.data: Json = context.initial_state
        self.today = context.now.date()

    def get_order(self, order_id: str) -> Json:
        """Looks an order up."""
        order = dict(self._order(order_id))
        if "delivered_on" in order:
            order["days_since_delivery"] = (self.today - date.fromisoformat(order["delivered_on"])).days
        return order

    def refund(self, order_id: str) -> Json:
        """Pays an order's price back."""
        order = self._order(order_id)
        order["status"] = "refunded"
        # It differs each time, so the suites list it in `ignore`.
        payment = {"order": order_id, "amount": order["price"], "reference": uuid.uuid4().hex[:8]}
        self.data["refunds"].append(payment)
        return payment

    def cancel(self, order_id: str) -> Json:
        """Cancels an order."""
        self._order(order_id)["status"] = "cancelled"
        return {"status": "cancelled"}

    def set_order_address(self, order_id: str, address: str) -> Json:
        """Sends one order to another address."""
        self._order(order_id)["address"] = address
        return {"address": address}

    def set_home_address(self, customer: str, address: str) -> Json:
        """Changes where a customer's future orders go."""
        self.data["customers"][customer]["address"] = address
        return {"address": address}

    def state(self) -> Json:
        return self.data

    def _order(self, order_id: str) -> Json:
        orders: dict[str, Json] = self.data["orders"]
        if order_id not in orders:
            raise LookupError(f"there is no order {order_id}")
        return orders[order_id]
