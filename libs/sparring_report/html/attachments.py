"""A turn's images and PDFs, held in the page itself."""

import hashlib
import re
from dataclasses import dataclass, field

from markupsafe import Markup

from sparring.v1.conversation_pb2 import Attachment
from sparring_domain.wording import shorten
from sparring_providers.messages.attachments import PDF, data_url, media_type_of
from sparring_report.html.rendering import fragment

# Users' text is escaped, so it cannot have this form.
_FILE = re.compile(r'(data-file="(\w+)") (?:src|href)="data:[^"]*"')


def attachment_html(file: Attachment) -> Markup:
    """A link is only written out, so that opening the page calls nobody."""
    kind = media_type_of(file.content)
    return fragment(
        "attachment.html",
        name=shorten(file.name, 255),
        link=shorten(file.url, 300),
        is_pdf=kind == PDF,
        key=hashlib.sha256(file.content).hexdigest()[:16],
        data=kind and Markup(data_url(Attachment(media_type=kind, content=file.content))),
    )


@dataclass
class FileBudget:
    """Each file is held once, and the page's script copies it. Past the budget a file is only named."""

    size: int = 40_000_000
    _held: set[str] = field(default_factory=set)

    def take(self, html: str) -> tuple[Markup, int]:
        """The HTML without the files that it need not hold, and how much of it is files."""
        before = self.size
        return Markup(_FILE.sub(self._once, html)), before - self.size

    def _once(self, found: re.Match[str]) -> str:
        if found[2] in self._held or len(found[0]) > self.size:
            return found[1]
        self._held.add(found[2])
        self.size -= len(found[0])
        return found[0]
