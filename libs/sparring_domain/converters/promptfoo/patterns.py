"""JavaScript's regular expressions, as promptfoo runs them with no flags, in RE2's syntax."""

import re

from sparring_domain.converters.promptfoo.files import CannotCarry
from sparring_domain.suite.bad_input import quoted

_TOKEN = re.compile(r"(?s)\\u[0-9a-fA-F]{4}|\\x[0-9a-fA-F]{2}|\\.|\[\^?\]|\(\?<?.|.")
# Ours know every script's letters, and JavaScript's only ASCII.
_CLASSES = {r"\w": "[:word:]", r"\W": "[:^word:]"}
_SHARED_ESCAPES = "bBdDfnrsStv0"


def escaped(text: str) -> str:
    return re.sub(r"[\\.+*?()|\[\]{}^$]", r"\\\g<0>", text)


def translated(pattern: str) -> str:
    """Raises CannotCarry for what the two would read differently."""
    result, in_class = [], False
    for token in _TOKEN.findall(pattern):
        if token in _CLASSES:
            token = _CLASSES[token] if in_class else f"[{_CLASSES[token]}]"
        elif token.startswith("\\u") and len(token) == 6:
            if 0xD800 <= int(token[2:], 16) <= 0xDFFF:
                raise CannotCarry("a pattern's surrogate escapes have no like in RE2; write the character")
            token = rf"\x{{{token[2:]}}}"
        elif len(token) == 2 and token[0] == "\\" and token[1].isalnum() and token[1] not in _SHARED_ESCAPES:
            raise CannotCarry(f"{token} in a pattern does not mean in RE2 what it does in JavaScript")
        elif in_class:
            in_class = not token.endswith("]")
            token = token.replace("[", r"\[") if token[0] != "\\" else token
        elif token in ("[^]", "[]"):
            token = r"[\s\S]" if token == "[^]" else r"[^\s\S]"
        elif token.startswith("(?") and not re.fullmatch(r"\(\?(:|<\w)", token):
            is_flag = token[-1].isalpha()
            why = "promptfoo refuses flags" if is_flag else "RE2 has no look-around"
            raise CannotCarry(f"a pattern has {quoted(token)}, and {why}")
        else:
            in_class = token == "["
        result.append(token)
    return "".join(result)
