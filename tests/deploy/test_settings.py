import re

import pytest

from sparring_ops.variables import FAMILIES, all_variables
from sparring_runtime.events.subjects import PUBLIC_STREAM
from sparring_runtime.hosting.settings import SERVICES
from sparring_runtime.telemetry.settings import VARIABLES as OTEL_VARIABLES
from tests.deploy.containers import compose_config, kubernetes_containers, rendered
from tests.deploy.tools import ROOT

PROVIDERS = {"OPENAI_BASE_URL", "OPENAI_API_KEY", "ANTHROPIC_API_KEY", "GEMINI_API_KEY"}
BOTO = {"AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_DEFAULT_REGION", "AWS_ENDPOINT_URL"}


@pytest.fixture(scope="module")
def settings():
    """Those that a service knows of, and any that the source reads without telling it."""
    paths = [path for folder in ("libs", "services") for path in (ROOT / folder).rglob("*.py")]
    read = {name for path in paths for name in re.findall(r'"(SPARRING_\w*[A-Z])"', path.read_text())}
    return ({it.name for it in all_variables()} | read) - {PUBLIC_STREAM.name, *FAMILIES}


def test_the_settings_page_has_every_setting_and_no_other(settings):
    text = (ROOT / "docs/reference/settings.md").read_text()
    listed = set(re.findall(r"`(SPARRING_\w+)`", text))

    assert listed == settings


def test_compose_gives_the_services_only_real_settings(settings):
    services = compose_config("--env-file", "/dev/null")["services"]

    for name in SERVICES:
        assert services[name]["environment"].keys() <= {*settings, *OTEL_VARIABLES, *PROVIDERS, *BOTO}


@pytest.mark.parametrize("overlay", ["overlays/trial", "overlays/managed"])
def test_kubernetes_gives_them_only_real_settings_and_parts_of_those(overlay, settings, secrets):
    objects = rendered(overlay)
    parts = set(re.findall(r"\$\((\w+)\)", str(objects)))
    containers = kubernetes_containers(objects, {"sparring": secrets})

    for name in SERVICES:
        assert containers[name][0].environment.keys() <= {*settings, *OTEL_VARIABLES, *BOTO, *parts}
    keys = set(re.findall(r"'secretKeyRef': \{'key': '(\w+)'", str(objects)))
    assert keys - secrets.keys() == {"SPARRING_OIDC_CLIENT_SECRET"}
