"""A suite as files that load as the same suite."""

import hashlib
import re
import zlib
from collections.abc import Sequence
from typing import Any

import yaml

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.suite.canonical import canonical_case, describe_config
from sparring_domain.suite.files.scalars import JSON_LITERAL
from sparring_domain.suite.inline_secrets import draft_if_masked
from sparring_providers.messages.attachments import ending
from sparring_runtime.text import dump_json, unpack, unpack_json

SUITE_FILE = "suite.yaml"
# More cases go to a file of their own, in a format that is far quicker to write and to read.
_MOST_INLINE_CASES = 500
_CASE_DEFAULTS = canonical_case(Case())


def suite_files(name: str, description: str, config: RunConfig, cases: Sequence[Case]) -> dict[str, bytes]:
    """Their contents by name. SUITE_FILE is last, and names the others."""
    files: dict[str, bytes] = {}
    settings, agent = describe_config(config)
    for part in ("user_simulator", "judge"):
        if prompt := (settings[part] or {}).pop("prompt", ""):
            settings[part]["prompt_file"] = file = f"{part}_prompt.txt"
            files[file] = unpack(prompt).encode("utf-8", "surrogatepass")
    for index, document in enumerate(config.judge.knowledge_base.documents):
        # Not under its own name, which a client chose and which may be a path.
        file = f"knowledge_{index + 1}_" + re.sub(r"[^A-Za-z0-9.]+", "_", document.name)[-60:]
        files[file] = document.content
        settings["judge"]["knowledge_base"]["documents"][index] = {"path": file, "name": document.name}
    suite: dict[str, Any] = {"name": name, "description": description or None, "agent": agent}
    suite |= {part: settings.pop(part) for part in ("user_simulator", "judge")} | settings
    if config.HasField("sql_fixture"):
        suite["sql_fixture"] = "fixture.sqlite"
        files["fixture.sqlite"] = zlib.decompress(config.sql_fixture.content)
    written = (_with_files_apart(case, files) for case in cases)
    if len(cases) > _MOST_INLINE_CASES:
        files["cases.jsonl"] = b"".join(dump_json(it) + b"\n" for it in written)
        suite["cases"] = "cases.jsonl"
    else:
        suite["cases"] = list(written)
    given = unpack_json({key: value for key, value in suite.items() if value is not None})
    return files | {SUITE_FILE: _yaml(given)}


def case_list(cases: Sequence[Case]) -> bytes:
    """A YAML list, which may follow another in a file."""
    return _yaml(unpack_json([_written_case(case) for case in cases]))


def _yaml(value: Any) -> bytes:
    return yaml.dump(value, Dumper=SuiteDumper, sort_keys=False, allow_unicode=True, width=110).encode()


def _with_files_apart(case: Case, files: dict[str, bytes]) -> dict[str, Any]:
    written = _written_case(case)
    for entry, file in zip(written.get("attachments", ()), case.attachments, strict=True):
        if entry.pop("data", None):
            # Not under its own name, which a client chose.
            entry["path"] = f"attachment_{hashlib.sha256(file.content).hexdigest()[:12]}{ending(file)}"
            files[entry["path"]] = file.content
    return written


def _written_case(case: Case) -> dict[str, Any]:
    written = canonical_case(draft_if_masked(case)).items()
    return {key: value for key, value in written if value is not None and value != _CASE_DEFAULTS.get(key)}


class SuiteDumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _text(dumper: SuiteDumper, text: str) -> yaml.ScalarNode:
    # YAML 1.1 would leave "1e5" bare, which is read as a number.
    needs_quotes = JSON_LITERAL.fullmatch(text) or not text.replace("\n", "").isprintable()
    style = '"' if needs_quotes else "|" if "\n" in text else None
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style)


SuiteDumper.add_representer(str, _text)
