"""Makes a suite from another tool's tests. Nothing in those files is run, and nothing is fetched."""

import os
import re
from dataclasses import dataclass
from pathlib import PurePath
from tempfile import TemporaryDirectory
from typing import Any

from sparring_domain.converters import adk, deepeval, promptfoo, tau2_bench
from sparring_domain.converters.draft import AGENT_TO_NAME, Draft, Map
from sparring_domain.converters.suite_text import suite_text
from sparring_domain.suite import load_matrix
from sparring_domain.suite.bad_input import BadInput, Location, printable
from sparring_domain.suite.files.json_lines import JSON_LINES, read_json_lines
from sparring_domain.suite.files.sheet import SHEETS
from sparring_domain.suite.files.tree import read_whole_tree
from sparring_domain.suite.known_files import identify, identify_value
from sparring_runtime.text import pack

_FORMATS = "a promptfoo configuration, an ADK evalset, DeepEval's goldens or tau2-bench's tasks"
Records = list[tuple[Location, Any]]


@dataclass(frozen=True)
class Conversion:
    # What the file was, such as "an ADK evalset".
    source: str
    text: str
    # After `vars` are expanded, in each cell of a matrix.
    case_count: int
    # The names of the cases that have a `todo` check.
    unchecked: list[str]
    notes: list[str]


def convert(file: str, agent: Map | None = None) -> Conversion:
    """`agent` takes the place of any that the file has. Raises BadInput."""
    name = re.sub(r"(?i)\.(evalset|test)$", "", PurePath(file).stem)
    draft = Draft(file, {"name": pack(name)} | ({"agent": agent} if agent else {}))
    source = _read(draft)
    draft.problems.raise_any()
    if not draft.cases:
        raise BadInput([f"{file}: no case could be made from it", *draft.notes()])
    if "agent" not in draft.settings and "agent" not in draft.settings.get("matrix", ()):
        draft.settings["agent"] = AGENT_TO_NAME
        draft.note(None, "the suite needs your agent: set AGENT_URL, or replace `agent`")
    for case in draft.cases if "user_simulator" in draft.settings else ():
        # Or the model that plays the other cases' users would go on with it.
        if case.keys().isdisjoint(("persona", "scripted_messages")):
            case["max_turns"] = 1
    notes = draft.notes()
    text = suite_text(draft, printable(f"Made from {PurePath(file).name}: {source}."), notes)
    # A given agent may name files from the suite's folder, and has been tried already.
    draft.settings |= {"agent": AGENT_TO_NAME} if agent else {}
    return Conversion(source, text, *_loaded(file, suite_text(draft, "", []) if agent else text), notes)


def _read(draft: Draft) -> str:
    """Gives what the file is."""
    file, records = draft.file, Records()
    root: Any = None
    if file.lower().endswith(SHEETS):
        deepeval.convert(draft, deepeval.sheet_records(file, draft.problems))
        return deepeval.WHAT
    if file.lower().endswith(JSON_LINES):
        records = list(read_json_lines(file, deepeval.KEYS))
    elif file.lower().endswith((".json", ".yaml", ".yml")):
        records = _records(root := read_whole_tree(file), Location(file))
    maps = [it for _, it in records if isinstance(it, dict)]
    if promptfoo.is_configuration(root):
        promptfoo.convert(draft, root)
        return promptfoo.WHAT
    if adk.is_evalset(root):
        adk.convert(draft, root)
        return adk.WHAT
    if any(map(tau2_bench.is_task, maps)):
        tau2_bench.convert(draft, records)
        return tau2_bench.WHAT
    if any(map(deepeval.is_golden, maps)):
        deepeval.convert(draft, records)
        return deepeval.WHAT
    if not os.path.exists(file):
        raise BadInput(f"{file}: no such file")
    if known := identify_value(root or [it for _, it in records]) or identify(file):
        raise BadInput(f"{file}: this is {known.what}, and no suite can be made from it; {known.remedy}")
    raise BadInput(f"{file}: this is not {_FORMATS}, in .yaml, .json, .jsonl, .csv or .xlsx")


def _records(root: Any, place: Location) -> Records:
    for key in ("tasks", "goldens", "conversationalGoldens", "conversational_goldens"):
        if isinstance(root, dict) and isinstance(root.get(key), list) and root[key]:
            return _records(root[key], place.at(key))
    return [(place.at(index), it) for index, it in enumerate(root)] if type(root) is list else [(place, root)]


def _loaded(file: str, text: str) -> tuple[int, list[str]]:
    """So that no suite is written that `sparring run` would refuse."""
    with TemporaryDirectory() as folder:
        with open(path := os.path.join(folder, "suite.yaml"), "w", encoding="utf-8") as written:
            written.write(text)
        try:
            cases = load_matrix(path)[0].cases
        except BadInput as refusal:
            causes = (re.sub(rf"^{re.escape(path)}(:\d+)?: ", "", it) for it in refusal.problems)
            heading = f"{file}: the suite that this would make cannot be run"
            raise BadInput([heading, *map(pack, causes)]) from None
    return len(cases), [case.name for case in cases if any(it.type == "todo" for it in case.checks)]
