"""Bytes as text, in whichever encoding they were saved."""

from typing import NamedTuple

import chardet

# These are spelled in ASCII with escape characters, which a transcript's terminal codes can imitate.
_SEVEN_BIT = ("iso2022_jp_2", "iso2022_jp_2004", "iso2022_jp_ext", "iso2022_kr", "hz", "utf-7")
_UNKNOWN = "application/octet-stream"


class NotText(ValueError):
    """The message goes on from the file's name: "is not text". `line` is 0 for the file as a whole."""

    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(cause)
        self.line = line


class Decoded(NamedTuple):
    """`text` is not yet packed."""

    text: str
    encoding: str

    @property
    def note(self) -> str:
        """For an encoding other than Unicode, which can only be guessed. It goes on from the file's name."""
        if self.encoding.lower().startswith(("utf", "ascii")):
            return ""
        return f"was read as {self.encoding}; if that is wrong, save it as UTF-8"


def decode(raw: bytes) -> Decoded:
    # The defaults look only at the start, and also consider the encodings of DOS and mainframes.
    found = chardet.detect(
        raw,
        max_bytes=len(raw) + 1,
        encoding_era=chardet.EncodingEra.MODERN_WEB,
        exclude_encodings=_SEVEN_BIT,
    )
    if found["encoding"] is None and found["mime_type"] != _UNKNOWN:
        raise NotText(f"is not text but {found['mime_type']}")
    # A few control characters, such as a terminal's colours, are enough for chardet to name no encoding.
    encoding = found["encoding"] or "utf-8"
    try:
        return Decoded(raw.decode(encoding), encoding)
    except UnicodeDecodeError as error:
        if found["encoding"] is None:
            raise NotText("is not text") from None
        cause = f"is {encoding.upper()}, but not here: it is cut off or mixes encodings; save it as UTF-8"
        raise NotText(cause, raw.count(b"\n", 0, error.start) + 1) from None
