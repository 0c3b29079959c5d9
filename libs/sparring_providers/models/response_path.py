"""A path into a JSON reply: JSONPath (RFC 9535), whose leading `$.` may be left out."""

import re
from functools import cache
from typing import TYPE_CHECKING, Any

from sparring_providers.models.errors import setup_error

if TYPE_CHECKING:
    from jsonpath import JSONPathEnvironment


# Keys and indexes alone need no library. Such a key may be any text, as in `data.my-key` or `items.0`.
_PLAIN = re.compile(r"(?:\.(?!\*(?:[.\[]|\Z))[^.\[\]]+|\[-?[0-9]{1,9}\])*")
_STEP = re.compile(r"[^.\[\]]+")
_OVER_A_LIST = re.compile(r"\s*\[\s*[?*]|\.\*")


class ResponsePath:
    """`$` alone is the whole reply. `key` names the setting, for messages."""

    def __init__(self, written: str, key: str = "response_path") -> None:
        self.written = written
        path = written.strip().removeprefix("$")
        if path and path[0] not in ".[":
            path = f".{path}"
        self.is_whole = not path
        self._steps = [(step, _as_index(step)) for step in _STEP.findall(path)]
        self._query = None if _PLAIN.fullmatch(path) else _compile(f"${path}", f'the {key} "{written}"')
        # It has a filter, a wildcard or the like, and so may match any number of values.
        self.selects = self._query is not None and not self._query.singular_query()
        self._selects_events = bool(_OVER_A_LIST.match(path))

    def find(self, value: Any) -> Any:
        """None when nothing is there. Several texts are joined, and several other values make a list."""
        return self.trail(value)[-1]

    def trail(self, value: Any) -> list[Any]:
        """Each value on the way, from `value` itself to what `find` gives."""
        trails = self._trails(value)
        found = [trail[-1] for trail in trails if trail[-1] is not None]
        if not trails:
            return [*self._plain_trail(value), None] if self._query is None else [value, None]
        if len(found) > 1:
            found = ["".join(found) if all(isinstance(it, str) for it in found) else found]
        return [*trails[0][:-1], found[0] if found else None]

    def matches(self, value: Any) -> list[Any]:
        return [trail[-1] for trail in self._trails(value)]

    def root_for(self, name: str, data: Any) -> Any:
        """What it is applied to for a streamed event. A leading filter takes the stream as a list."""
        if not self._selects_events or isinstance(data, list):
            return data
        return [{"event": name} | (data if isinstance(data, dict) else {"data": data}) if name else data]

    def _trails(self, value: Any) -> list[list[Any]]:
        if self._query is None:
            trail = self._plain_trail(value)
            return [trail] if len(trail) > len(self._steps) else []
        from jsonpath import JSONPathError

        try:
            # The library would parse a string as JSON.
            found = list(self._query.finditer(value)) if isinstance(value, dict | list) else []
        except JSONPathError as error:
            raise ValueError(f'"{self.written}" cannot be applied to it: {error.args[0]}') from None
        return [_lineage(it) for it in found]

    def _plain_trail(self, value: Any) -> list[Any]:
        """As far as it leads."""
        trail = [value]
        for key, index in self._steps:
            if isinstance(value, dict) and key in value:
                trail.append(value := value[key])
            elif isinstance(value, list) and index is not None and -len(value) <= index < len(value):
                trail.append(value := value[index])
            else:
                break
        return trail


def _lineage(match: Any) -> list[Any]:
    return [*_lineage(match.parent), match.obj] if match else []


def _as_index(step: str) -> int | None:
    return int(step) if re.fullmatch(r"-?[0-9]{1,9}", step) else None


def _compile(path: str, place: str) -> Any:
    from jsonpath import JSONPathError

    try:
        return _environment().compile(path)
    except (JSONPathError, RecursionError) as error:
        message = f"{place} is not valid ({error.args[0]}); write it as choices[0].message.content"
        raise setup_error(message) from None


@cache
def _environment() -> "JSONPathEnvironment":
    from jsonpath import JSONPathEnvironment
    from jsonpath.function_extensions import ExpressionType, FilterFunction

    from sparring_runtime.text.patterns import compile_pattern

    class LinearPattern(FilterFunction):
        """On RE2, like every pattern of a user's."""

        arg_types = (ExpressionType.VALUE, ExpressionType.VALUE)
        return_type = ExpressionType.LOGICAL

        def __init__(self, form: str) -> None:
            self._form = form

        def __call__(self, text: Any, pattern: Any) -> bool:
            are_texts = isinstance(text, str) and isinstance(pattern, str)
            return are_texts and compile_pattern(self._form.format(pattern))(text)

    environment = JSONPathEnvironment(strict=True)
    environment.function_extensions |= {"match": LinearPattern(r"\A(?:{})\z"), "search": LinearPattern("{}")}
    return environment
