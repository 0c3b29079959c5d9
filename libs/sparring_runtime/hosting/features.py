"""Features that a workspace's plan may lack. The gateway knows the plan, and a service what a call uses."""

from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import exhausted

RED_TEAMING = "red_teaming"


def refuse_withheld(caller: Caller, feature: str) -> None:
    if feature in caller.withheld:
        raise exhausted(f"the workspace's plan does not include {feature}")
