"""The text that a reader of a web page sees, with its headings marked as in Markdown."""

import re
from html.parser import HTMLParser

_UNSEEN = {"script", "style", "template", "noscript", "svg"}
_PARAGRAPHS = {
    "p",
    "div",
    "section",
    "article",
    "blockquote",
    "pre",
    "table",
    "ul",
    "ol",
    "dl",
    "title",
    "hr",
}
_LINES = {"br", "li", "tr", "dt", "dd", "header", "footer", "nav", "figcaption", "option"}
_HEADINGS = {f"h{level}": level for level in range(1, 7)}


def visible_text(markup: str) -> str:
    parser = _Parser()
    parser.feed(markup)
    parser.close()
    lines = (" ".join(line.split()) for line in "".join(parser.parts).split("\n"))
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip()


class _Parser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self._unseen = 0
        self._is_preformatted = False

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._unseen += tag in _UNSEEN
        self._is_preformatted |= tag == "pre"
        if tag in _HEADINGS:
            self.parts.append(f"\n\n{'#' * _HEADINGS[tag]} ")
        elif tag in _PARAGRAPHS or tag in _LINES:
            self.parts.append("\n" if tag in _LINES else "\n\n")
        elif tag in ("td", "th"):
            self.parts.append(" ")

    def handle_endtag(self, tag: str) -> None:
        self._unseen = max(self._unseen - (tag in _UNSEEN), 0)
        self._is_preformatted &= tag != "pre"
        if tag in _PARAGRAPHS or tag in _HEADINGS:
            self.parts.append("\n\n")

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self.parts.append(data if self._is_preformatted else data.replace("\n", " "))
