"""The result of one check, with its remedy."""

from dataclasses import dataclass
from enum import StrEnum, auto


class FindingStatus(StrEnum):
    OK = auto()
    WARNING = auto()
    # Only this changes the exit code.
    PROBLEM = auto()


@dataclass(frozen=True)
class Finding:
    check: str
    status: FindingStatus
    message: str
    remedy: str = ""


def ok(check: str, message: str) -> Finding:
    return Finding(check, FindingStatus.OK, message)


def warning(check: str, message: str, remedy: str) -> Finding:
    return Finding(check, FindingStatus.WARNING, message, remedy)


def problem(check: str, message: str, remedy: str) -> Finding:
    return Finding(check, FindingStatus.PROBLEM, message, remedy)
