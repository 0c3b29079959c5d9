"""A promptfoo configuration. Its prompts and providers become a matrix, and its tests the cases."""

from collections.abc import Iterable
from typing import Any

from sparring_domain.converters.draft import JUDGE_MODEL, Draft, Map, filled
from sparring_domain.converters.promptfoo.cases import add_cases, needs
from sparring_domain.converters.promptfoo.files import with_references
from sparring_domain.converters.promptfoo.prompts import Prompt, read_prompts
from sparring_domain.converters.promptfoo.providers import read_providers
from sparring_domain.converters.promptfoo.reading import Test, TestReader
from sparring_domain.converters.promptfoo.templates import Placeholders, variable_of
from sparring_domain.suite.bad_input import Location, quoted
from sparring_domain.suite.case_names import Numbering, short_name
from sparring_runtime.text import json_text

WHAT = "a promptfoo configuration"
_USED = ("description", "prompts", "providers", "targets", "tests", "scenarios", "defaultTest")
_HARMLESS = ("$schema", "evaluateOptions", "assertionTemplates", "definitions", "sharing")

# To leave these out would drop assertions.
_SLIPS = ("defaulttest", "defaulttests", "assert", "test")
_OPTIONS = {"maxConcurrency": "concurrency", "repeat": "repetitions"}
_REMEDIES = {"redteam": "; see `sparring redteam`", "env": "; set those variables in your shell"}


def is_configuration(root: Any) -> bool:
    return isinstance(root, dict) and ("prompts" in root or not {"providers", "targets"}.isdisjoint(root))


def convert(draft: Draft, root: Map) -> None:
    config, place, placeholders = with_references(root, draft.file), Location(draft.file), Placeholders()
    _take_settings(draft, config)
    prompts, unusable = read_prompts(draft, config.get("prompts") or "{{prompt}}", placeholders)
    lost = []
    if not prompts:
        prompts = [Prompt("", "Write the prompt here.")]
        lost = [
            draft.todo(place.at("prompts"), f"the prompt {it}", "no prompt is left") for it in unusable[:1]
        ]
    if config.get("extensions"):
        what = f"what the hooks in {json_text(config['extensions'])} add"
        lost.append(draft.todo(place.at("extensions"), what, "extensions are code, and may add assertions"))
    reader = TestReader(draft, set(map(variable_of, placeholders.expressions.values())))
    tests = reader.read_all(config)
    draft.problems.raise_any()
    before = "{{prompt_prefix}}" if any(it.options.get("prefix") for it in tests) else ""
    after = "{{prompt_suffix}}" if any(it.options.get("suffix") for it in tests) else ""
    prompts = [it._replace(message=before + it.message + after) for it in prompts]
    for at, name, why in reader.lost:
        check = draft.todo(at, f"the tests in {name}", why)
        if at.path == ("defaultTest",):
            lost.append(check)
        else:
            keys = {"vars": dict.fromkeys(sorted(needs(prompts)), "todo"), "checks": [check]}
            draft.add_case(f"The tests in {name}", keys)
    for test in tests:
        add_cases(draft, test, placeholders, prompts, lost)
    key = "providers" if "providers" in config else "targets"
    providers = [] if "agent" in draft.settings else config.get(key) or []
    _arrange(draft, prompts, list(read_providers(draft, providers, place.at(key))))
    if any("expected_outcomes" in it for it in draft.cases):
        _add_judge(draft, tests)


def _take_settings(draft: Draft, config: Map) -> None:
    place = Location(draft.file)
    if description := str(config.get("description") or "").strip():
        draft.settings["name"] = short_name(description, 80)
        draft.settings |= {} if draft.settings["name"] == description else {"description": description}
    options = config.get("evaluateOptions")
    for key, value in options.items() if isinstance(options, dict) else ():
        if key in _OPTIONS:
            draft.settings[_OPTIONS[key]] = value
        elif key not in ("cache", "showProgressBar"):
            draft.note(place.at("evaluateOptions", key), f"{quoted(key)} is left out")
    for key in config:
        if key not in _USED and key.lower().replace("_", "") in _SLIPS:
            draft.problems.add(place.at(key), "is not one of promptfoo's keys; use tests or defaultTest")
        elif key not in (*_USED, *_HARMLESS, "extensions"):
            draft.note(place.at(key), f"{quoted(key)} is left out{_REMEDIES.get(key, '')}")


def _arrange(draft: Draft, prompts: list[Prompt], agents: list[tuple[str, Map]]) -> None:
    """What there is one of is a setting, and what there are several of an axis."""
    are_models = bool(agents) and all("model" in it for _, it in agents)
    is_fixed = are_models and not any("{{" in it.system for it in prompts)
    system = "agent.system_prompt" if is_fixed else "defaults.system_prompt"
    if any(it.system for it in prompts) and any("endpoint" in it for _, it in agents):
        draft.note(
            None, "an http provider's {{prompt}} is a chat prompt's last message, not all of them as JSON"
        )
    matrix: Map = {}
    if len(prompts) == 1:
        own = filled({"system_prompt": prompts[0].system})
        agents = [(label, it | own) for label, it in agents] if is_fixed else agents
        draft.settings["defaults"] = ({} if is_fixed else own) | {"initial_message": prompts[0].message}
    if len(agents) > 1:
        matrix["agent"] = _labelled(agents)
    elif agents:
        draft.settings["agent"] = agents[0][1]
    labels = [it.label or f"prompt {number}" for number, it in enumerate(prompts, 1)]
    if len(prompts) > 1 and any(it.system for it in prompts):
        values = [filled({system: it.system, "defaults.initial_message": it.message}) for it in prompts]
        # Not "prompts", which a matrix takes for the system prompt alone.
        matrix["messages"] = _labelled(zip(labels, values, strict=True))
    elif len(prompts) > 1:
        texts = [it.message for it in prompts]
        matrix["defaults.initial_message"] = _labelled(zip(labels, texts, strict=True))
    draft.settings |= filled({"matrix": matrix})


def _labelled(values: Iterable[tuple[str, Any]]) -> Map:
    numbering, labelled = Numbering(), dict[str, Any]()
    for label, value in values:
        labelled[numbering.unique(short_name(label, 60), labelled)] = value
    return labelled


def _add_judge(draft: Draft, tests: list[Test]) -> None:
    graders: dict[str, tuple[Location, Any]] = {}
    for test in tests:
        for at, assertion in test.assertions:
            for it in (assertion, *assertion.parts):
                grader = it.provider or test.options.get("provider")
                grader = grader.get("text", grader) if isinstance(grader, dict) else grader
                if grader and "similar" not in it.type:
                    graders.setdefault(json_text(grader), (at, grader))
    found = [(at, it) for at, grader in graders.values() for _, it in read_providers(draft, grader, at)]
    models = [(at, it) for at, it in found if "model" in it]
    judge = models[0][1] if models else {"model": JUDGE_MODEL}
    for at, _ in models[1:]:
        draft.note(at, f"a suite has one judge, so {judge['model']} also grades for this provider")
    draft.note(None, f"rubrics are expected_outcomes, which {judge['model']} decides with Sparring's prompt")
    # A score must decide nothing, as there was none.
    draft.settings["judge"] = judge | {"metrics": ["answer_relevancy"], "pass_threshold": 0}
    draft.settings["metrics_pass_threshold"] = 0
