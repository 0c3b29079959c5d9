"""Fits our settings to an account's profile, since a server refuses a statement that breaks a constraint."""

from collections.abc import Iterable, Mapping

from sparring_runtime.events.outage import StoreUnavailable

# Of these, the lower of the profile's and ours holds. 0 is no limit.
_LIMITS = {"max_execution_time", "max_result_bytes"}
# Analytics is right whichever way a profile has fixed these.
_PREFERENCES = {
    *_LIMITS,
    "async_insert",
    "cancel_http_readonly_queries_on_client_close",
    "input_format_parallel_parsing",
    "input_format_skip_unknown_fields",
    "output_format_json_escape_forward_slashes",
}


def constraints_query(names: Iterable[str]) -> str:
    listed = ", ".join(f"'{name}'" for name in names)
    return f"SELECT name, value, ifNull(max, '0'), readonly FROM system.settings WHERE name IN ({listed})"


class Profile:
    def __init__(self, answer: bytes) -> None:
        """Takes the answer to `constraints_query`."""
        rows = (line.split("\t") for line in answer.decode().splitlines())
        self._settings = {name: (value, most, is_fixed == "1") for name, value, most, is_fixed in rows}
        if self._settings.get("readonly", ("0",))[0] != "0":
            raise StoreUnavailable("The ClickHouse account is read-only, and analytics has to write")

    def fit(self, wanted: Mapping[str, object]) -> dict[str, object]:
        """Leaves out what this server does not know."""
        fitted: dict[str, object] = {}
        for name, ours in ((name, ours) for name, ours in wanted.items() if name in self._settings):
            value, most, is_fixed = self._settings[name]
            if not is_fixed and name in _LIMITS:
                fitted[name] = min((it for it in (str(ours), value, most) if float(it)), key=float)
            elif not is_fixed:
                fitted[name] = ours
            elif name not in _PREFERENCES and value != str(ours):
                raise StoreUnavailable(
                    f"The ClickHouse account's profile fixes {name} at {value}, and analytics needs {ours}"
                )
        return fitted
