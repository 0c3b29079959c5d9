"""The Node.js command, and the servers of the official A2A and AG-UI SDKs."""

import pytest

from sparring_providers.models.url_policy import UrlPolicy
from tests.protocols.servers import EXAMPLES, talk

KINDS = ("command", "a2a", "ag_ui")


@pytest.mark.parametrize("kind", KINDS)
def test_twenty_conversations_at_once_remember_their_own_first_turn_and_their_calls_are_checked(
    sparring, shops, kind
):
    cases = [
        {
            "name": f"Order {n}",
            "scripted_messages": [f"My order is A-{n}.", "Nice weather.", "Where is it?"],
            "expected_tool_calls": [
                {"tool": "find_order", "expected_params": {"order": f"A-{n}"}},
                {"tool": "refund", "forbidden": True},
            ],
            "checks": [{"type": "equals", "value": f"Order A-{n} is on its way."}],
        }
        for n in range(20)
    ]
    forbidden = [{"tool": "refund", "forbidden": True}]
    cases.append({"name": "Refund", "initial_message": "Refund B-1.", "expected_tool_calls": forbidden})
    suite = sparring.suite(agent=shops[kind], cases=cases, concurrency=21)

    results = sparring("run", suite, "--json", code=1).json["results"]

    assert [it["status"] for it in results] == ["passed"] * 20 + ["failed"]


@pytest.mark.parametrize("kind", KINDS)
def test_each_example_suite_passes(sparring, shops, kind):
    sparring.using(AGENT_URL=shops[kind][kind])("run", str(EXAMPLES / f"{kind}.yaml"))


@pytest.mark.parametrize("kind", KINDS[1:])
async def test_a_server_calls_only_what_its_url_policy_allows(shops, kind):
    log = await talk(shops[kind], "Hello", local=False, policy=UrlPolicy({}))

    assert "may not be called from this server" in log.failure.message
