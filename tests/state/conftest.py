import json

import pytest

SHOP = '''
import json, time

class Shop:
    def __init__(self, context):
        self.db = context.initial_state
        self.db.setdefault("ledger", [])

    def look(self, order: str) -> dict:
        return self.db["orders"][order]

    def refund(self, order: str) -> dict:
        self.db["orders"][order]["status"] = "refunded"
        self.db["ledger"].append(order)
        return {"ok": True}

    def note(self, order: str, text: str) -> dict:
        self.db["orders"][order]["note"] = text
        return {"ok": True}

    def touch(self, order: str) -> dict:
        self.db["orders"][order]["seen_at"] = time.time_ns()
        return self.db["orders"][order]

    def state(self):
        return self.db

def obey(messages, context):
    """Makes the calls that the user's message lists."""
    for tool, arguments in json.loads(messages[-1]["content"]):
        context.call(tool, arguments)
    return "Done."

def states(messages, context):
    both = context.initial_state, context.final_state
    return True, json.dumps([it["orders"]["A"]["status"] for it in both])
'''
ORDERS = {"orders": {"A": {"status": "delivered"}, "B": {"status": "delivered"}}}


def call(tool, order, **more):
    return {"tool": tool, "expected_params": {"order": order, **more}}


def case(name, *calls, **keys):
    """A case whose agent makes these calls."""
    asked = json.dumps([[it["tool"], it["expected_params"]] for it in calls])
    return {"name": name, "initial_message": asked, **keys}


@pytest.fixture
def shop(sparring):
    """Writes a suite for the shop and the agent that obeys."""
    (sparring.folder / "shop.py").write_text(SHOP)
    environment = {"python": "shop.py:Shop", "initial_state": ORDERS}
    usual = {"agent": {"python": "shop.py:obey"}, "environment": environment, "checks": [{"type": "state"}]}
    return lambda file="suite.yaml", **keys: sparring.suite(
        file, **{key: it for key, it in (usual | keys).items() if it is not None}
    )
