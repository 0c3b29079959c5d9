import os

import pytest

from tests.models.fixtures import private_price_file  # noqa: F401
from tests.protocols.servers import EXAMPLES, example, serving

os.environ["OTEL_INSTRUMENTATION_A2A_SDK_ENABLED"] = "false"


@pytest.fixture(scope="session")
def shops():
    """The agents of the examples, as a suite names them."""
    with serving(example("a2a_server").app_at) as a2a, serving(example("ag_ui_server").app_at) as ag_ui:
        yield {
            "command": {"command": ["node", str(EXAMPLES / "agent.js")]},
            "a2a": {"a2a": a2a},
            "ag_ui": {"ag_ui": ag_ui},
        }
