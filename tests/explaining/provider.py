"""A loopback provider whose judge and adviser say what a test tells them to."""

import json
import re

from tests.support.mock_model import USAGE, fill
from tests.vectors.provider import loopback_provider


def quoting(material):
    """Advice with one quote of the turn that shows the cause, and one that nobody said."""
    example = material["examples"][0]
    [turn] = [it for it in example["turns"] if it["turn"] == example["shows_at_turn"]]
    quotes = [
        {"conversation": 1, "turn": turn["turn"], "text": it} for it in (turn["text"][:30], "Never said")
    ]
    return json.dumps({"quotes": quotes, "name": "Skips <b>the</b> rule", "fix": "State the zebra rule."})


def _verdict(schema, prompt):
    """`#why[REASON]` in a conversation fails its outcomes, and `#code[CODE]` its first metric too."""
    verdict = fill(schema, schema, "")
    for reason in re.findall(r"#why\[(.*?)\]", prompt)[:1]:
        for outcome in verdict.get("outcomes", {}).values():
            outcome.update(passed=False, justification=reason)
    for code in re.findall(r"#code\[(.*?)\]", prompt)[:1]:
        next(iter(verdict["metrics"].values())).update(score=0, failure_code=code)
    return json.dumps(verdict)


def _answer(server, path, key, request):
    wanted, text = request["response_format"]["json_schema"], request["messages"][-1]["content"]
    if key != "right-key":
        return 401, {"error": {"message": "Incorrect API key"}}
    if wanted["name"] == "advice":
        server.asked.append(material := json.loads(text))
        content = server.advise(material)
    else:
        content = _verdict(wanted["schema"], json.dumps(request["messages"]))
    return 200, {"choices": [{"message": {"role": "assistant", "content": content}}], "usage": USAGE}


def running_provider():
    return loopback_provider(_answer, asked=[], advise=quoting)
