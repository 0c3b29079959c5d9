"""Moved to the suite package. Removed once its importers have followed."""

from sparring_domain.suite.secret_uses import Use, check_uses, conversation_uses, judge_uses, run_uses

__all__ = ["Use", "check_uses", "conversation_uses", "judge_uses", "run_uses"]
