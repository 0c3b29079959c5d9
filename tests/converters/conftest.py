import json

import pytest

import sparring
from sparring_domain.suite import canonical_case, load_suite


@pytest.fixture
def converted(tmp_path):
    """Writes the files, converts the first, and loads what that wrote."""

    def convert(files):
        for name, content in files.items():
            (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
        made = sparring.init_from(tmp_path / next(iter(files)), tmp_path / "new")
        suite = load_suite(made.path)
        return made, suite.config, [canonical_case(it) for it in suite.cases]

    return convert
