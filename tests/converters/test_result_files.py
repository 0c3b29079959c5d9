import pytest

from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.result_files.fields import fill_written
from sparring_domain.suite.canonical import describe_config
from tests.resource.test_every_field import CONFIGS


@pytest.mark.parametrize("part", ["agent", "judge", "user_simulator", "environment"])
def test_the_settings_that_a_result_file_has_can_be_read_back(part):
    for config in (it for path, it in CONFIGS.items() if path[0] == part):
        (settings, agent), read = describe_config(config), RunConfig()
        fill_written(read, settings, "run.config")
        fill_written(read.agent, agent, "run.agent")
        assert describe_config(read)[1].get("tools") == agent.get("tools")
