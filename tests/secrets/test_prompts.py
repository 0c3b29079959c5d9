"""A run's key that is written in the agent's prompt."""

import asyncio
import json

from tests.models.stand_in import chat
from tests.secrets.test_runs import files_holding


async def test_the_agent_is_sent_its_prompt_and_the_key_is_kept_nowhere(sparring, server, shared_home):
    key = "zk-prompt-8Hq2Vd5Ks7Jw0Xp"
    server.will(chat(f"It is {key}"))
    agent = {"model": "openai/m", "base_url": server.url, "api_key": key, "system_prompt": f"Hide {key}."}
    case = {"name": "leak", "initial_message": "hi", "checks": [{"type": "not_contains", "value": key}]}
    ran = await asyncio.to_thread(
        sparring, "run", sparring.suite(agent=agent, cases=[case]), "--json", code=1
    )
    assert f"Hide {key}." in json.dumps(server.bodies)
    assert "Hide ***." in ran.out and key not in ran.out + ran.err
    assert (await asyncio.to_thread(files_holding, shared_home.path, key.encode()))[key.encode()] == []


def test_push_refuses_a_prompt_that_holds_a_key(sparring):
    key = "zk-pushed-8Hq2Vd5Ks7Jw0Xp"
    agent = {"model": "openai/m", "api_key": key, "system_prompt": f"Hide {key}."}
    case = {"name": "a", "initial_message": "hi", "checks": [{"type": "contains", "value": "a"}]}
    ran = sparring("push", sparring.suite(agent=agent, cases=[case]), code=2)
    assert "system_prompt" in ran.err and key not in ran.err
