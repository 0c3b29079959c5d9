"""Did it get better? Digest two runs, then `compare` them. `sparring_report` shows the answer."""

from sparring_domain.comparison.comparison import compare
from sparring_domain.comparison.digest import RunDigest
from sparring_domain.comparison.options import BadOption, resolve_options
from sparring_domain.comparison.result_file import read_result_file

__all__ = ["BadOption", "RunDigest", "compare", "read_result_file", "resolve_options"]
