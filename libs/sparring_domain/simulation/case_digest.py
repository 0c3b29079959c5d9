"""A short fingerprint of a case, by which a comparison sees that it was edited between two runs."""

from copy import copy
from hashlib import blake2b

from sparring.v1.suite_pb2 import Case
from sparring_domain.kinds import kind_of_case

# These name, file or count a case, or are looked up for it. A fork is of the same case.
_NOT_IN_DIGEST = (
    *("id", "name", "tags", "status", "metadata_json", "weight", "repetitions", "references", "knowledge"),
    *("history", "entry_id"),
)


def case_digest(case: Case) -> str:
    substance = copy(case)
    for field in _NOT_IN_DIGEST:
        substance.ClearField(field)
    for check in substance.checks:
        check.is_from_suite = False
        if check.type == "python":
            # The same checkout in another folder is the same case.
            check.value_json = check.value_json.rpartition("/")[2]
    kind_of_case(case).drop_cosmetics(substance)
    return blake2b(substance.SerializeToString(deterministic=True), digest_size=8).hexdigest()
