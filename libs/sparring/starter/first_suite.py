"""The suite that `sparring init --agent` writes, after an exchange with the agent."""

import asyncio
import os
import re
from pathlib import Path

import yaml

from sparring.errors import BadInput
from sparring.sdk.backend import wait_until_loaded
from sparring.sdk.local_setup import check_local_setup
from sparring_domain.agent_protocols.discovery import GREETING, Found, discover, greet
from sparring_domain.suite.loading import load_suite
from sparring_domain.wording import inert, shorten
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed, TimeIsUp
from sparring_providers.models.secrets import Secrets

_CASES = f"""
# With these, cases can have a `persona` and `expected_outcomes`:
# user_simulator: {{model: openai/gpt-6-luna}}
# judge: {{model: openai/gpt-6.2-sol}}

cases:
  - name: Answers a greeting
    initial_message: {GREETING}
    checks:
      # Replace this with what a good answer holds, such as {{type: contains, value: orders}}.
      - {{type: regex, value: '\\S'}}
"""


def find_agent(target: str, headers: dict[str, str], interpreter: str | None, folder: Path) -> Found:
    """Paths in the result are relative to `folder`. Raises BadInput."""
    if re.fullmatch(r"[\w.-]+:\d+(/.*)?", target):
        target = f"http://{target}"
    is_url = re.match(r"(?i)(https?|wss?)://", target) is not None
    if not (is_url or re.fullmatch(r".+:\w+", target)):
        raise BadInput("--agent must be a URL, or file.py:name")
    agent = {"endpoint": target} if is_url else {"python": target}
    given = agent | {key: it for key, it in (("headers", headers), ("interpreter", interpreter)) if it}
    suite = load_suite({"agent": given, **yaml.safe_load(_CASES)})

    async def exchange() -> Found:
        async with ModelClient(Secrets(os.environ, suite.secrets, local=True)) as client:
            if is_url:
                return await discover(target, headers, client)
            file, _, name = target.rpartition(":")
            keys = {"python": f"{os.path.relpath(file, folder)}:{name}"}
            if interpreter:
                is_path = os.sep in interpreter and not os.path.isabs(interpreter)
                keys["interpreter"] = os.path.relpath(interpreter, folder) if is_path else interpreter
            return Found(keys, "a Python agent", await greet(suite.config.agent, client))

    runner = check_local_setup("--agent", suite.config, (), suite.secrets, calls_agent=True)
    try:
        wait_until_loaded(runner)
        with runner.in_use():
            return asyncio.run(exchange())
    except (CallFailed, TimeIsUp) as error:
        raise BadInput(f"no suite was written: {error}") from None
    finally:
        runner.close()


def suite_text(found: Found) -> str:
    agent = yaml.safe_dump({"agent": found.agent}, sort_keys=False, allow_unicode=True, width=1000)
    return f"# Run this with `sparring run suite.yaml`.\nname: first-suite\n\n{agent}{_CASES}"


def findings(found: Found) -> list[str]:
    said = " ".join(" ".join(it.content for it in found.turns if it.role == "assistant").split())
    lines = [f'It is {found.kind}, and answered "{inert(shorten(said, 200))}"']
    if names := dict.fromkeys(call.name for turn in found.turns for call in turn.tool_calls):
        lines.append(f"Its tool calls can be seen: it called {inert(', '.join(names))}.")
    elif found.turns[-1].shows_tool_calls:
        lines.append(
            "Its tool calls can be seen, since its reply has a place for them. It made none this time."
        )
    else:
        lines.append(
            "No tool calls could be seen: its reply was bare text. Checks on tools are errors until it "
            "reports its calls. If it always does, add `reports_tool_calls: true` to the agent."
        )
    template = found.agent.get("request_template", {})
    if (values := list(template.values())).count("{{last_message}}") > 1:
        lines.append("It is unclear which key it reads; remove the others from request_template.")
    elif values == ["{{last_message}}"] and not found.agent["endpoint"].lower().startswith("ws"):
        lines.append('It is sent only the last message. If it takes an id, add it as "{{conversation_id}}".')
    return lines
