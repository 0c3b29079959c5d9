import json
from itertools import chain, combinations

import pytest
import yaml

from sparring.sdk.bisect_keys import written_keys_for
from sparring.v1.run_pb2 import Run
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.suite import load_suite
from sparring_orchestrator.replays.bisect.edits import Difference

MODEL = {"model": "openai/one"}


def config(prompt="", tools=(), model=MODEL, **more):
    return RunConfig(agent={"model": model, "system_prompt": prompt, "tools": tools}, **more)


def shown(old, new):
    difference = Difference(old, new)
    assert (difference.mixed(()), difference.mixed(range(len(difference.edits)))) == (old, new)
    return [(it.kind, it.title, it.removed, it.added) for it in difference.edits]


def test_adjacent_changed_lines_are_one_edit_and_any_mixture_can_be_made():
    old, new = config("a\nb\nc\nd\ne\nf\n"), config("a\nB\nC\nd\nf\ng\n")
    assert shown(old, new) == [
        ("prompt", "the prompt, lines 2 to 3", "b\nc", "B\nC"),
        ("prompt", "the prompt, before line 5", "e", ""),
        ("prompt", "the prompt, line 6", "", "g"),
    ]
    assert Difference(old, new).mixed({0, 2}).agent.system_prompt == "a\nB\nC\nd\ne\nf\ng\n"


def test_tools_the_model_the_judge_and_the_user_are_each_named():
    find, gone = {"name": "find", "description": "Finds.\nBy id."}, {"name": "gone"}
    old = config(
        "", [gone, find], judge={"pass_threshold": 70}, user_simulator={"prompt": "Kind."}, turn_limit=5
    )
    new = config(
        "Hi.",
        [find | {"description": "Finds.\nBy name."}, {"name": "new"}],
        {"model": "openai/two", "temperature": 0},
        judge={"pass_threshold": 90},
        user_simulator={"prompt": "Rude."},
        turn_limit=2,
    )
    assert sorted(shown(old, new)) == [
        ("judge", "the judge's pass_threshold", "70.0", "90.0"),
        ("model", "the agent's model", "openai/one", "openai/two"),
        ("model", "the agent's temperature (added)", "", "0.0"),
        ("prompt", "the prompt (added)", "", "Hi."),
        ("settings", "the setting turn_limit", "5", "2"),
        ("tools", "the description of the tool find, line 2", "By id.", "By name."),
        ("tools", "the tool gone (removed)", '{\n  "name": "gone"\n}', ""),
        ("tools", "the tool new (added)", "", '{\n  "name": "new"\n}'),
        ("user_simulator", "the simulated user's prompt", "Kind.", "Rude."),
    ]


def test_a_new_order_of_tools_is_an_edit():
    one, two = {"name": "one"}, {"name": "two"}
    ((_, title, removed, added),) = shown(config("", [one, two]), config("", [two, one]))
    assert (title, removed, added) == ("the order of the agent's tools", "one, two", "two, one")


def test_what_cannot_change_a_result_is_no_edit():
    new = config(model=MODEL | {"api_key": "${OTHER}", "price": {"input": 1}}, concurrency=9, repetitions=3)
    assert Difference(config(), new).edits == []


def test_a_prompt_inside_a_request_template_is_split_into_lines():
    def endpoint(prompt):
        template = json.dumps({"system": prompt, "messages": "{{messages}}"})
        return RunConfig(agent={"endpoint": {"url": "http://127.0.0.1/", "request_template_json": template}})

    difference = Difference(endpoint("a\nb\nc"), endpoint("A\nb\nC"))
    assert [it.field for it in difference.edits] == ["agent.request_template.system"] * 2
    assert json.loads(difference.mixed({1}).agent.endpoint.request_template_json)["system"] == "a\nb\nC"


def test_a_prompt_with_a_masked_key_changes_whole_with_its_seal():
    old, new = config("a\n***\nb"), config("A\n***\nB")
    old.agent.sealed_keys.append(b"old")
    new.agent.sealed_keys.append(b"new")
    assert shown(old, new) == [("prompt", "the prompt", "a\n***\nb", "A\n***\nB")]


@pytest.mark.parametrize(
    "agent_at",
    [
        lambda host: {"endpoint": {"url": f"http://{host}.test/", "headers": {"X-Key": f"key-{host}"}}},
        lambda host: {"model": MODEL | {"base_url": f"http://{host}.test/", "api_key": f"key-{host}"}},
        lambda host: {
            "model": MODEL,
            "tools": [
                {"name": "t", "webhook": {"url": f"http://{host}.test/", "headers": {"X-Key": f"key-{host}"}}}
            ],
        },
    ],
)
def test_no_mixture_sends_one_runs_key_to_the_others_address_and_no_edit_shows_a_key(agent_at):
    difference = Difference(*(RunConfig(agent=agent_at(it) | {"system_prompt": it}) for it in ("old", "new")))
    places = range(len(difference.edits))
    for mixture in chain.from_iterable(combinations(places, size) for size in range(len(places) + 1)):
        text = str(difference.mixed(mixture))
        assert ("old.test" in text) == ("key-old" in text) != ("key-new" in text)
    assert "key-" not in str(difference.edits)


def test_each_suites_written_key_is_found_and_only_for_its_own_address(tmp_path):
    def write(file, host):
        agent = {"endpoint": f"http://{host}.test/", "headers": {"X-Key": f"the-key-of-{host}"}}
        case = {"name": "a", "initial_message": "Hi", "checks": [{"type": "contains", "value": "a"}]}
        (tmp_path / file).write_text(yaml.safe_dump({"agent": agent, "cases": [case]}))
        return load_suite(tmp_path / file).config

    old, new = write("old.yaml", "old"), write("new.yaml", "new")
    configs = list(map(Difference(old, new).mixed, ((), (0,))))
    assert written_keys_for(configs, Run(config=old), Run(config=new)) == {
        "SPARRING_INLINE_BASELINE_AGENT_HEADERS_X_KEY": "the-key-of-old",
        "SPARRING_INLINE_AGENT_HEADERS_X_KEY": "the-key-of-new",
    }
    write("old.yaml", "new")
    assert list(written_keys_for(configs, Run(config=old), Run(config=new)).values()) == ["the-key-of-new"]
