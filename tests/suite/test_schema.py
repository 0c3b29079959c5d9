import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from sparring_domain.suite import load_suite
from sparring_domain.suite.json_schema import suite_schema

PUBLISHED = json.loads((Path(__file__).parents[2] / "schema" / "suite.schema.json").read_text())


def test_the_published_schema_is_current():
    assert suite_schema() == PUBLISHED, (
        "run: python -m sparring_domain.suite.json_schema > schema/suite.schema.json"
    )
    Draft202012Validator.check_schema(PUBLISHED)


def test_the_schema_accepts_the_short_forms_that_the_loader_does(suite_file, write):
    file = suite_file(
        agent={"model": "m", "tools": [{"name": "t", "webhook": "http://127.0.0.1"}]},
        user_simulator={"model": "u"},
        judge={"model": "j", "metrics": ["task_completion", {"metric": "tool_routing", "weight": 2}]},
        cases=[write("c.csv", "name\nb"), {"name": "a", "persona": "Calm", "tags": "x", "difficulty": None}],
        **{"$schema": "suite.schema.json", "x-shared": {}},
    )
    assert len(load_suite(file).cases) == 2
    Draft202012Validator(PUBLISHED).validate(json.loads(Path(file).read_text()))


def test_the_schema_accepts_connexitys_cases(public_data):
    cases = [json.loads(file.read_bytes()) for file in (public_data / "connexity").glob("*/*.json")]
    assert len(cases) == 8
    Draft202012Validator(PUBLISHED).validate({"cases": cases})


@pytest.mark.parametrize(
    "suite", [{"concurency": 1}, {"concurrency": 0}, {"cases": [{"name": "a", "difficulty": "Medium"}]}]
)
def test_the_schema_marks_a_slip(suite):
    assert not Draft202012Validator(PUBLISHED).is_valid(suite)
