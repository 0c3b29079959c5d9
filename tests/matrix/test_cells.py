import json

import pytest
import yaml

from sparring_domain.suite import BadInput, Selection, load_cases, load_matrix, load_suite

CASES = [{"name": "a", "initial_message": "Hi", "checks": [{"type": "contains", "value": "x"}]}]
MODEL = {"model": "openai/base", "system_prompt": "Base."}


@pytest.fixture
def load(tmp_path):
    def load(matrix, cells=(), **keys):
        suite = {"agent": MODEL, "cases": CASES, "matrix": matrix} | keys
        (tmp_path / "s.yaml").write_text(yaml.safe_dump(suite, sort_keys=False))
        return {it.cell.name: it for it in load_matrix(tmp_path / "s.yaml", Selection(cells=cells))}

    return load


def test_every_combination_is_a_suite_with_a_readable_name(load, tmp_path):
    (tmp_path / "short.md").write_text("Short.")
    (tmp_path / "long.md").write_text("Long.")
    cells = load({"prompt_file": ["short.md", "long.md"], "models": ["x/a", "x/b"], "temperature": [0.5]})
    assert {
        name: (it.config.agent.system_prompt, it.config.agent.model.model) for name, it in cells.items()
    } == {
        "short.md, x/a": ("Short.", "x/a"),
        "short.md, x/b": ("Short.", "x/b"),
        "long.md, x/a": ("Long.", "x/a"),
        "long.md, x/b": ("Long.", "x/b"),
    }
    assert {it.config.agent.model.temperature for it in cells.values()} == {0.5}
    assert str(tmp_path / "long.md") in cells["short.md, x/a"].files


@pytest.mark.parametrize(
    ("matrix", "names"),
    [
        ({"agent": {"temperature": [0, 0.7]}}, ["temperature=0", "temperature=0.7"]),
        (
            {"agent.system_prompt": ["Be brief.", "Two\nlines", None]},
            ["Be brief.", "prompt 2", "prompt=none"],
        ),
        ({"agent.api_key": ["sk-one", "sk-two"]}, ["api_key 1", "api_key 2"]),
        ({"model": ["a@http://u:pw@127.0.0.1/1", "a@http://127.0.0.1/2"]}, ["a (1)", "a (2)"]),
        ({"agent": [{"model": "x/a"}, {"endpoint": "http://127.0.0.1/?key=k"}]}, ["x/a", "agent 2"]),
        ([{"name": "old", "model": "x/a"}, {"model": "x/b", "prompt": "New."}], ["old", "x/b, New."]),
        ({"style": {"cold": {"temperature": 0}, "warm": {"temperature": 1}}}, ["cold", "warm"]),
    ],
)
def test_a_name_is_the_value_unless_that_is_long_or_may_hold_a_key(load, matrix, names):
    assert list(load(matrix)) == names


def test_the_user_a_tool_and_the_cases_can_be_varied(load):
    agent = MODEL | {"tools": [{"name": "refund", "description": "Old."}]}
    matrix = {"language": ["German"], "manner": ["terse"], "agent.tools.refund.description": ["New."]}
    matrix["defaults.initial_message"] = {"ask": "Is {{n}} odd?", "order": "Halve {{n}}."}
    cases = [{"name": "n{{n}}", "vars": {"n": [1, 2]}, "checks": CASES[0]["checks"]}]
    cells = load(matrix, agent=agent, cases=cases, user_simulator={"model": "x/user"})
    assert [[(case.name, case.initial_message) for case in it.cases] for it in cells.values()] == [
        [("n1", "Is 1 odd?"), ("n2", "Is 2 odd?")],
        [("n1", "Halve 1."), ("n2", "Halve 2.")],
    ]
    config = cells["ask"].config
    assert config.agent.tools[0].description == "New."
    assert "German" in str(config.user_simulator) and "terse" in str(config.user_simulator)


def test_another_kind_of_agent_keeps_the_prompt_and_none_of_the_models_keys(load):
    agents = {"own": {"endpoint": "http://127.0.0.1/"}, "cold": {"temperature": 0}}
    cells = load(
        {"agent": agents}, agent=MODEL | {"api_key": "sk-secret-1"}, agent_simulator={"temperature": 1}
    )
    assert (cells["own"].config.agent.system_prompt, cells["own"].secrets) == ("Base.", {})
    assert (cells["cold"].config.agent.model.model, cells["cold"].config.agent.model.temperature) == (
        "openai/base",
        0,
    )


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ({"modle": ["a", "b"]}, r's.yaml:\d+: matrix.modle is not a setting .* did you mean "model"'),
        ({"temperature": [0, 3]}, r"s.yaml:14: matrix.temperature\[1\] is 3; use at most 2\n.*temperature=3"),
        ({"agent.temprature": [0, 1]}, 'matrix.agent.temprature.0. is not a known key; did you mean "temp'),
        ({"prompt_file": ["gone.md", "b.md"]}, r"matrix.prompt_file\[0\] .*gone.md"),
        ({"prompt": ["a.md", "b.md"]}, "would be sent as the prompt; use prompt_file"),
        ({"model": []}, "has no values"),
        ({"model": ["a", "a"]}, "repeats an earlier value"),
        ({"model": ["a", "b"], "agent": [{"model": "c"}]}, r"matrix.agent\[0\].model sets agent.model too"),
        ({"agent.tools.gone.description": ["a"]}, "agent.tools"),
        ({"model": ["openai/a", "anthropic/b"]}, "would get the api_key written for openai"),
        ({"repetitions": list(range(1, 10)), "turn_limit": list(range(1, 10))}, "81 cells; the limit is 64"),
        (["a", "b"], "must list maps of settings"),
        ("model", "must be a map"),
    ],
)
def test_a_fault_is_reported_at_its_place_in_the_matrix(load, matrix, message):
    with pytest.raises(BadInput, match=message):
        load(matrix, agent=MODEL | {"api_key": "sk-secret-1"})


def test_cells_are_chosen_by_name_or_value_and_what_takes_one_suite_refuses_several(load, tmp_path):
    matrix = {"prompt": ["p", "q"], "model": ["a", "b"]}
    assert list(load(matrix, ["q"])) == ["q, a", "q, b"]
    assert list(load(matrix, ["model=b,p", "q, a"])) == ["p, b", "q, a"]
    with pytest.raises(BadInput, match='--cell is "z"; use "p, a"'):
        load(matrix, ["z"])
    with pytest.raises(BadInput, match="its matrix gives 4 variants"):
        load_suite(tmp_path / "s.yaml")
    (tmp_path / "s.json").write_text(json.dumps({"cases": CASES, "matrix": matrix}))
    assert [it.name for it in load_cases(tmp_path / "s.json")] == ["a"]


def test_cells_that_come_out_the_same_are_pointed_out(load):
    cells = load({"defaults.initial_message": ["One", "Two"]})
    assert cells["Two"].warnings == ['the cells "One" and "Two" are the same']
