"""A bound on the transcripts of a page, so that it opens however large the run is."""

from dataclasses import dataclass


@dataclass
class TranscriptBudget:
    transcripts: int
    size: int

    def __bool__(self) -> bool:
        return self.transcripts > 0 and self.size > 0

    def take(self, html: str) -> None:
        self.transcripts -= 1
        self.size -= len(html.encode())
