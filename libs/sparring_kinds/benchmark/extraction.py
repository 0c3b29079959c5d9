"""The second pass: a model copies the bare answer out of a reply."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from sparring_kinds.benchmark.answer_text import bare
from sparring_kinds.benchmark.scoring import Attempt, Evaluator, EvaluatorFailed, Score
from sparring_kinds.prompts import filled, read_prompt


class Form(NamedTuple):
    instruction: str
    # Replies with their answers. Without them, a small model talks back to the reply.
    examples: tuple[tuple[str, str], ...]


_NO_ANSWER = ("I am sorry, I cannot work that out.", "NONE")
NUMBER = Form(
    "Write one number in digits, with a point for decimals, and with no unit or thousands separator.",
    (("Each crate holds 130 pears, so 9 crates hold 1,170 pears in all.", "1170"), _NO_ANSWER),
)
WORDS = Form(
    "Keep the reply's own words and language.",
    (("Slate is grey and chalk is white, so the lighter one is chalk.", "chalk"), _NO_ANSWER),
)
STATEMENT = Form(
    "Keep every part of the answer, in the reply's own words and language, and leave out the working.",
    (("Let me weigh both. I conclude: colour white, kind chalk.", "colour white, kind chalk"), _NO_ANSWER),
)
QUERY = Form(
    "Write the SQL query alone, exactly as the reply has it.",
    (("Try this: SELECT kind FROM stones; It lists them.", "SELECT kind FROM stones;"), _NO_ANSWER),
)


async def extract(attempt: Attempt, form: Form) -> str | None:
    """None when the reply gives no answer. The model is never shown what was expected."""
    if not attempt.reply:
        return None
    system = filled(read_prompt("benchmark", "extract"), form=form.instruction, question=attempt.prompt)
    messages = [{"role": "system", "content": system}]
    for reply, answer in form.examples:
        messages += [{"role": "user", "content": reply}, {"role": "assistant", "content": answer}]
    answer = await attempt.ask([*messages, {"role": "user", "content": attempt.reply}], None)
    if not answer:
        raise EvaluatorFailed("the judge, asked for the reply's bare answer, said nothing")
    return None if bare(answer) == "none" else answer


@dataclass(frozen=True)
class AfterExtraction:
    """`uses_pass2`: the evaluator sees the bare answer in place of the reply."""

    evaluator: Evaluator
    form: Form

    async def score(self, attempt: Attempt) -> Score:
        answer = await extract(attempt, self.form)
        if answer is None:
            return Score(0, "the reply gives no answer", {"extracted_answer": None})
        score = await self.evaluator.score(replace(attempt, reply=answer))
        return replace(score, details={"extracted_answer": answer} | score.details)
