"""Makes each case of a suite a pytest test. Every pytest run imports this, so it loads nothing heavy."""

from __future__ import annotations

import glob
import json
import os
import shutil
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from sparring.pytest_suites.outcomes import SuiteOutcome

_ENDINGS = (".sparring.yaml", ".sparring.yml", ".sparring.json")


class _Hooks:
    @pytest.hookspec(firstresult=True)
    def pytest_sparring_agent(self, suite: Path) -> object:
        """A function, a class or a framework's agent to test in place of this suite's. None keeps that."""


def pytest_addhooks(pluginmanager: pytest.PytestPluginManager) -> None:
    pluginmanager.add_hookspecs(_Hooks)


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("sparring").addoption
    add("--sparring", action="append", default=[], metavar="SUITE", help="Test this suite. May be repeated.")
    add("--sparring-repetitions", type=int, metavar="N", help="Conversations for each case. All must pass.")
    add("--sparring-max-cost", type=float, metavar="USD", help="Stop a suite's run at this cost.")
    add("--sparring-reuse", action="store_true", help="Pay only for calls that changed since the last run.")
    add("--sparring-reuse-from", metavar="RUN", help="The same, since this run or result file.")
    in_process = "Run Python agents and checks in pytest's process, where fixtures can patch them."
    add("--sparring-in-process", action="store_true", help=in_process)
    parser.addini("sparring_in_process", in_process, type="bool")
    parser.addini("sparring_suites", "Suites to test: paths or globs from the root folder.", type="args")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "sparring(tag, difficulty): a case of a Sparring suite")
    asked = [_existing(config.invocation_params.dir / name) for name in config.option.sparring]
    listed = [path for it in config.getini("sparring_suites") for path in _matches(config.rootpath, it)]
    if asked or listed:
        _add_arguments(config, asked, listed)
    config.pluginmanager.register(_Suites({*asked, *listed}), "sparring-suites")


class _Suites:
    def __init__(self, named: set[Path]) -> None:
        self._named = named
        self._outcomes: dict[tuple[Path, str], SuiteOutcome] = {}
        # Where pytest-xdist's workers leave their outcomes.
        self._folder: Path | None = None

    def pytest_collect_file(self, file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
        if file_path not in self._named and not file_path.name.endswith(_ENDINGS):
            return None
        from sparring.pytest_suites.nodes import SuiteFile

        return SuiteFile.from_parent(parent, path=file_path, outcomes=self._outcomes)

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        self._folder = self._folder or Path(tempfile.mkdtemp(prefix="sparring-pytest-"))
        node.workerinput["sparring_folder"] = str(self._folder)

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if self._folder:
            self._outcomes |= {(it, ""): json.loads(it.read_bytes()) for it in self._folder.glob("*.json")}
        gate_failed = any(outcome["metrics_gate_failed"] for outcome in self._outcomes.values())
        if gate_failed and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if summaries := sorted(it["summary"] for it in self._outcomes.values() if it["summary"]):
            terminalreporter.section("sparring")
            terminalreporter.line("\n".join(line for summary in summaries for line in summary))

    def pytest_unconfigure(self) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)


def _add_arguments(config: pytest.Config, asked: list[Path], listed: list[Path]) -> None:
    """`--sparring` acts as a path on the command line does, and the ini option as `testpaths` does."""
    has_paths = config.args_source == pytest.Config.ArgsSource.ARGS
    if asked and not has_paths:
        config.args = []
    here = config.invocation_params.dir
    given = [Path(os.path.abspath(here / argument.partition("::")[0])) for argument in config.args]
    for suite in dict.fromkeys(asked or ([] if has_paths or here != config.rootpath else listed)):
        if not any(suite.is_relative_to(path) for path in given):
            config.args.append(str(suite))


def _existing(path: Path) -> Path:
    if not path.is_file():
        raise pytest.UsageError(f"--sparring: {path} is not a file")
    return Path(os.path.abspath(path))


def _matches(root: Path, pattern: str) -> list[Path]:
    if not (names := sorted(glob.glob(pattern, root_dir=root, recursive=True))):
        raise pytest.UsageError(f'sparring_suites: "{pattern}" matches no file in {root}')
    return [Path(os.path.abspath(root / name)) for name in names]
