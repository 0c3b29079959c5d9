"""The `todo` check."""

from typing import NoReturn

from pydantic import Field

from sparring_domain.checks.check import Check
from sparring_domain.checks.evidence import Evidence
from sparring_domain.checks.reply_check import FilledTextValue
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import shorten


class Todo(Check):
    """Stands for a check that is still to be written. Its case is an error, so it cannot pass."""

    menu_title = "A check is still to be written"
    takes_turn = False

    value: FilledTextValue = Field(title="Text", description="What should be checked.")

    def run(self, evidence: Evidence) -> NoReturn:
        raise CannotJudge(f"this is not checked yet; replace the case's todo check: {shorten(self.value)}")
