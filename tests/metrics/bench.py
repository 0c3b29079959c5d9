"""Judges that answer as they are told, and keep what they were asked."""

import json

from sparring.v1.conversation_pb2 import Usage
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.judging.judge import Judge
from sparring_providers.models.client import Completion


def block(messages, tag):
    lines = messages[1]["content"].partition(f"<{tag}>\n")[2].partition(f"\n</{tag}>")[0]
    return [json.loads(line) for line in lines.splitlines()]


def filled(form, scores, outcomes=()):
    """`scores` is one for all metrics, or one by name."""
    names = form["json_schema"]["schema"]["properties"]["metrics"]["required"]
    scores = scores if isinstance(scores, dict) else dict.fromkeys(names, scores)
    metrics = {name: {"justification": f"Worth {scores[name]}.", "score": scores[name]} for name in names}
    decided = {f"outcome_{n + 1}": {"justification": "Seen.", "passed": it} for n, it in enumerate(outcomes)}
    return json.dumps({"metrics": metrics, "outcomes": decided, "summary": "Done."})


class Bench:
    """One answer a seat: scores, (scores, outcomes), a reply's text or an error."""

    def __init__(self, *answers):
        self.answers = {f"judge-{seat}": answer for seat, answer in enumerate(answers)}
        self.questions = []

    async def complete(self, settings, messages, stopwatch, *, response_format=None):
        self.questions.append(messages)
        if isinstance(answer := self.answers[settings.model], Exception):
            raise answer
        if not isinstance(answer, str):
            answer = filled(response_format, *(answer if isinstance(answer, tuple) else (answer,)))
        return Completion(answer, model=settings.model, usage=Usage(total_tokens=10), latency_ms=5)

    async def decide(self, case, conversation, metrics=(), **judge):
        first, *jury = ({"model": name} for name in self.answers)
        metrics = [{"metric": it} if isinstance(it, str) else it for it in metrics]
        self.config = RunConfig(
            judge={"model": first, "jury": jury, "pass_threshold": 75, "metrics": metrics, **judge}
        )
        return await Judge(self, local=True).decide(self.config, case, conversation)
