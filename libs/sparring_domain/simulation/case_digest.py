"""A short fingerprint of a case, by which a comparison sees that it was edited between two runs."""

from hashlib import blake2b

from sparring.v1.suite_pb2 import Case

# These name, file or count a case, or are looked up for it. A fork is of the same case.
_LEFT_OUT = (
    *("id", "name", "tags", "status", "metadata_json", "weight", "repetitions", "references", "knowledge"),
    "history",
)


def case_digest(case: Case) -> str:
    substance = Case()
    substance.CopyFrom(case)
    for field in _LEFT_OUT:
        substance.ClearField(field)
    for check in substance.checks:
        if check.type == "python":
            # The same checkout in another folder is the same case.
            check.value_json = check.value_json.rpartition("/")[2]
    if substance.HasField("scenario"):
        from sparring_kinds.scenario.spec.parsing import parse_graph

        # Moving a node, or storing the graph elsewhere, changes nothing that is played.
        substance.scenario.graph_json = parse_graph(case.scenario.graph_json).outline.digest
        substance.scenario.scenario_id = ""
    return blake2b(substance.SerializeToString(deterministic=True), digest_size=8).hexdigest()
