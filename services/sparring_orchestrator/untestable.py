"""Refuses a run that would not test what its cases say, whichever way it was put together."""

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.suite.bad_input import dotted, quoted
from sparring_domain.suite.mocks import agent_mock_faults, case_mock_faults
from sparring_domain.suite.runnable import script_faults
from sparring_runtime.hosting.refusals import invalid


def refuse_unapplied_mocks(config: RunConfig, case: Case) -> None:
    contenders = [(f"for {quoted(it.name)}, ", it.agent) for it in config.battle.contenders]
    for whose, agent in contenders or [("", config.agent)]:
        for keys, cause in agent_mock_faults(agent):
            raise invalid("config.agent", f"{whose}{dotted(keys[1:])} {cause}")
        for keys, cause in case_mock_faults(case, agent):
            raise invalid("cases", f"{whose}{quoted(case.name)} {cause}" if keys else f"{whose}{cause}")


def refuse_cut_script(config: RunConfig, case: Case) -> None:
    for keys, cause in script_faults(case, config):
        raise invalid("cases", f"{dotted(keys)} {cause}")
