"""The wheel and a git URL, each installed without extras in an environment of its own."""

import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import yaml

from sparring_runtime.extras import EXTRAS
from sparring_runtime.hosting.settings import SERVICES
from tests.deploy.tools import ROOT, output_of
from tests.support.command_line import clean_environment
from tests.support.ports import lasting_port
from tests.support.suites import one_liner

UV = Path(sys.executable).with_name("uv")
# Where each folder's files lie in the wheel.
PLACES = {"libs/": "", "services/": "", "proto/": "sparring/proto/", "examples/": "sparring/examples/"}


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The files as they are now, committed or not."""
    if not UV.exists() or not (ROOT / ".git").exists():
        pytest.skip("this needs a git checkout, and the uv that `make test` installs")
    copy = tmp_path_factory.mktemp("repository")
    wanted = (*PLACES, "pyproject.toml", "README.md", ".gitignore")
    listed = output_of("git", "ls-files", "-z", "-co", "--exclude-standard", *wanted, cwd=ROOT).split("\0")
    for name in filter(lambda it: (ROOT / it).is_file(), listed):
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, copy / name)
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false")
    for step in (("init",), ("add", "."), ("commit", "-m", "All")):
        output_of(*git, *step, cwd=copy)
    return copy


class Installed:
    def __init__(self, source, folder, home):
        self.folder = folder
        ours = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "VIRTUAL_ENV")
        self._environment = {name: it for name, it in clean_environment().items() if name not in ours}
        self._environment |= {"SPARRING_HOME": str(home), "UV_CONSTRAINT": str(ROOT / "requirements.lock")}
        self._environment["PATH"] = f"{folder}/env/bin:{self._environment['PATH']}"
        self(UV, "venv", "--python", sys.executable, "env")
        (folder / "env/bin/uv").symlink_to(UV)
        self("uv", "pip", "install", "--python", "env", source)

    def __call__(self, *command):
        return output_of(*command, cwd=self.folder, env=self._environment)

    def refusal(self, *arguments, **variables):
        options = {"cwd": self.folder, "env": self._environment | variables}
        done = subprocess.run(["sparring", *arguments], capture_output=True, text=True, **options)
        assert done.returncode in (2, 3) and "Traceback" not in done.stderr, done.stderr
        return done.stderr

    def init_and_run(self):
        self("sparring", "init")
        self("sparring", "run", "suite.yaml", "--html", "report.html")
        assert "Tells the opening hours" in (self.folder / "report.html").read_text()


def test_the_wheel_holds_every_file_runs_a_suite_and_names_each_missing_extra(
    repository, tmp_path, shared_home
):
    output_of(UV, "build", "--wheel", "--out-dir", tmp_path, cwd=repository)
    [wheel] = tmp_path.glob("*.whl")
    # The console ships built, without its sources.
    sources = output_of("git", "ls-files", "-z", ":!services/sparring_gateway/console/", cwd=repository)
    sources = sources.split("\0")
    expected = {
        it.replace(old, new, 1) for it in sources for old, new in PLACES.items() if it.startswith(old)
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {it for it in archive.namelist() if ".dist-info/" not in it} == expected
    assert {"sparring/proto/sparring/v1/events.proto", "sparring/examples/support/suite.yaml"} < expected

    installed = Installed(wheel, tmp_path, shared_home.path)
    installed.init_and_run()
    imports = "".join(f"import sparring_{service}.service\n" for service in SERVICES)
    present = "from sparring_runtime.extras import *\nprint(*filter(is_installed, EXTRAS))"
    assert installed("python", "-c", imports + present).strip() == ""

    def suite(name, **agent):
        (tmp_path / name).write_text(yaml.safe_dump({"agent": agent, "cases": [one_liner("a", "Hi")]}))
        return name

    # Settings are checked before anything is called.
    bus = shared_home.addresses.nats_url
    collector = {"OTEL_EXPORTER_OTLP_ENDPOINT": f"http://127.0.0.1:{lasting_port()}"}
    refusals = {
        "analytics": installed.refusal("sql", "SELECT 1"),
        "providers": installed.refusal("run", suite("providers.yaml", model="bedrock/a")),
        "reports": installed.refusal("run", "suite.yaml", "--pdf", "report.pdf"),
        "telemetry": installed.refusal("serve", "judge", SPARRING_NATS_URL=bus, **collector),
        "vectors": installed.refusal("run", "suite.yaml", "--near", "a refund"),
    }
    # The other features go through `require`.
    ask = "import sparring_runtime.extras as it\n"
    ask += "try: it.require({!r}, 'this')\nexcept it.MissingExtra as e: print(e)"
    refusals |= {it: installed("python", "-c", ask.format(it)) for it in EXTRAS.keys() - refusals.keys()}
    for extra, refusal in refusals.items():
        assert f"uv pip install --python {tmp_path}/env/bin/python '{wheel}[{extra}]'" in refusal


def test_a_git_url_runs_a_suite_and_its_hint_installs_the_extra(repository, tmp_path, shared_home):
    installed = Installed(f"git+{repository.as_uri()}", tmp_path, shared_home.path)
    installed.init_and_run()

    hint = installed.refusal("run", "suite.yaml", "--pdf", "report.pdf").partition("extra: ")[2]
    commit = output_of("git", "rev-parse", "HEAD", cwd=repository).strip()
    assert shlex.split(hint)[-1] == f"sparring[reports] @ git+{repository.as_uri()}@{commit}"
    installed(*shlex.split(hint))
    installed("python", "-c", "import typst")
