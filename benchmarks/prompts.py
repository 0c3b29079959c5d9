"""The work of a model benchmark: tests of one prompt, each scored by a pattern."""

from dataclasses import dataclass

from benchmarks.work import Work

SYSTEM_PROMPT = "End your reply with the order's number."
PATTERN = r"order (\d+)"


@dataclass(frozen=True)
class Prompts(Work):
    turns: int = 1

    @property
    def calls(self) -> dict[str, int]:
        return {"agent": self.conversations}

    def cases(self) -> list[dict[str, str]]:
        """The mock says the prompt back, so each passes."""
        return [
            {
                "name": f"test_{number:06}",
                "system_prompt": SYSTEM_PROMPT,
                "prompt": f"Where is order {number:06}?",
                "pattern": PATTERN,
                "expected": f"{number:06}",
            }
            for number in range(self.conversations)
        ]
