"""Reads plans from YAML or JSON."""

import re
from pathlib import Path

import yaml

from sparring_gateway.access.rules.plans import FEATURES, QUOTAS, Plan
from sparring_runtime.text import pack

PRESETS = Path(__file__).with_name("plans.yaml")
_PLAN_ID = re.compile(r"[a-z][a-z0-9_-]{0,39}")
_LARGEST_LIMIT = 2**63 - 1


def read_plans(path: Path) -> dict[str, Plan]:
    """Raises ValueError with the file, the place and the cause."""
    try:
        document = yaml.safe_load(path.read_bytes())
        if not isinstance(document, dict):
            raise ValueError("must map each plan's id to its name, limits and features")
        return {plan_id: _plan(plan_id, entry) for plan_id, entry in document.items()}
    except (OSError, yaml.YAMLError, ValueError) as error:
        raise ValueError(f"{path}: {error}") from None


def _plan(plan_id: object, entry: object) -> Plan:
    if not isinstance(plan_id, str) or not _PLAN_ID.fullmatch(plan_id):
        raise ValueError(f'the id "{plan_id}" must be lowercase letters, digits, "-" and "_", a letter first')
    if not isinstance(entry, dict):
        raise ValueError(f"{plan_id} must have a name, limits and features")
    # A misspelt word would otherwise mean no limit.
    for key in entry.keys() - {"name", "limits", "features"}:
        raise ValueError(f"{plan_id}.{key} is unknown; use name, limits or features")
    name, limits, features = entry.get("name", plan_id), entry.get("limits", {}), entry.get("features", [])
    if not isinstance(name, str):
        raise ValueError(f"{plan_id}.name must be text")
    if not isinstance(limits, dict):
        raise ValueError(f"{plan_id}.limits must map quotas to numbers")
    for quota, limit in limits.items():
        if quota not in QUOTAS:
            raise ValueError(f"{plan_id}.limits.{quota} is unknown; use {', '.join(QUOTAS)}")
        if type(limit) is not int or not 0 <= limit <= _LARGEST_LIMIT:
            raise ValueError(f"{plan_id}.limits.{quota} must be a whole number, 0 or more")
    if not isinstance(features, list) or any(it not in FEATURES for it in features):
        raise ValueError(f"{plan_id}.features must be a list of: {', '.join(FEATURES)}")
    return Plan(plan_id, pack(name), limits, frozenset(features))
