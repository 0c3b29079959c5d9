"""Writes benchmarks for tests."""

import json

DOMAIN = "test_definitions/facts/domain.json"
LEVEL = "test_definitions/facts/level_1/level.json"
TEST = "test_definitions/facts/level_1/a.json"
EVALUATOR = "test_definitions/evaluators/own.json"
KEYWORDS = {"prompt": "Say tea.", "expected": {"keywords": ["tea"]}}
SEED = "CREATE TABLE teas (name TEXT, price REAL); INSERT INTO teas VALUES ('green', 4), ('black', 3.5);"


def write_benchmark(folder, files=None):
    """One keyword test, unless `files` replace it."""
    for name, content in ({DOMAIN: {"evaluator_id": "keyword"}, TEST: KEYWORDS} | (files or {})).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content if isinstance(content, str) else json.dumps(content))
    return folder
