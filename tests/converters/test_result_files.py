import pytest

from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.result_files.fields import fill_written
from sparring_domain.suite import BadInput, load_cases
from sparring_domain.suite.canonical import describe_config
from tests.resource.test_every_field import CONFIGS


@pytest.mark.parametrize("part", ["agent", "judge", "user_simulator", "environment"])
def test_the_settings_that_a_result_file_has_can_be_read_back(part):
    for config in (it for path, it in CONFIGS.items() if path[0] == part):
        (settings, agent), read = describe_config(config), RunConfig()
        fill_written(read, settings, "run.config")
        fill_written(read.agent, agent, "run.agent")
        assert describe_config(read)[1].get("tools") == agent.get("tools")


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("p.yaml", "prompts: [Hi]\ntests: []\n", "looks like a promptfoo configuration; if it is, make"),
        ("a.json", '{"eval_set_id": "a", "eval_cases": []}', "looks like an ADK evalset"),
        ("t.csv", "question,__expected\nHi,contains: Hello\n", "a sheet of promptfoo's tests"),
        ("t.csv", "My tests\ntext;__Expected1\nHi;contains: Hello\n", "a sheet of promptfoo's tests"),
    ],
)
def test_another_tools_tests_are_named_where_cases_are_wanted(tmp_path, name, content, said):
    (tmp_path / name).write_text(content)
    with pytest.raises(BadInput, match=said):
        load_cases(tmp_path / name)
