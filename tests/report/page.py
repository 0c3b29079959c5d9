"""An HTML report, read as a browser would."""

import io
from html.parser import HTMLParser

from sparring_report.html import HtmlFile
from sparring_report.pdf import PdfFile
from tests.explaining.analysed import explained

HOSTILE = (
    '"><script>alert(1)</script><img src=x onerror=alert(2)></details><!-- {{ 7*7 }} &amp; '
    "\x1b[2J \x00 \ud83d \u202e end"
)
AS_SHOWN = (
    '"><script>alert(1)</script><img src=x onerror=alert(2)></details><!-- {{ 7*7 }} &amp; '
    "\\x1b[2J \\x00 \ufffd \\u202e end"
)


class Page(HTMLParser):
    def __init__(self, data):
        super().__init__()
        self.source = data.decode()
        self.elements = []
        self.code = {}
        self._words = []
        self.feed(self.source)
        self.text = " ".join(" ".join(self._words).split())

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.cdata_elem in ("script", "style"):
            self.code[self.cdata_elem] = data
        else:
            self._words.append(data)

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.elements if attribute in attributes]

    def of_class(self, name):
        return [attributes for _, attributes in self.elements if name in attributes.get("class", "").split()]

    def assert_is_inert(self):
        tags = [tag for tag, _ in self.elements]
        assert tags.count("script") == 1
        assert not {"img", "link", "iframe", "object", "form", "base"} & set(tags)
        names = {name for _, attributes in self.elements for name in attributes}
        assert not [name for name in names if name.startswith("on") or name in ("src", "style")]
        assert {link.removeprefix("#") for link in self.values("href")} <= set(self.values("id"))
        assert not set("\x00\x1b\u202e\ufdd0") & set(self.source)


def written(writer, run, results):
    out = io.BytesIO()
    run, results = explained(run, results)
    file = writer(out, run)
    for result in results:
        file.add(result)
    file.finish()
    return out.getvalue()


def page_of(run, results):
    return Page(written(HtmlFile, run, results))


def write_pdf(out, run, results, **options):
    run, results = explained(run, results)
    file = PdfFile(out, run, **options)
    for result in results:
        file.add(result)
    file.finish()
