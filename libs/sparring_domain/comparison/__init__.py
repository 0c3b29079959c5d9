"""Did it get better? Digest two runs, then `compare` them. `sparring_report` shows the answer."""

from sparring_domain.comparison.comparison import compare
from sparring_domain.comparison.digest import CaseDigest, RunDigest
from sparring_domain.comparison.options import BadOption, resolve_options
from sparring_domain.comparison.pairing import paired_case
from sparring_domain.comparison.result_file import read_result_file

__all__ = [
    "BadOption",
    "CaseDigest",
    "RunDigest",
    "compare",
    "paired_case",
    "read_result_file",
    "resolve_options",
]
