"""Fills in the templates. Every value is escaped, and the page may load and run nothing but our own."""

import base64
import hashlib
from functools import cache
from importlib.resources import files
from typing import Any, BinaryIO

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from sparring_domain.wording import counted, inert


def fragment(template: str, **values: Any) -> Markup:
    return Markup(_environment().get_template(template).render(values))


def write_page(out: BinaryIO, template: str, **values: Any) -> None:
    style, script = _styles(), _asset("report.js")
    policy = (
        f"default-src 'none'; style-src '{_digest(style)}'; script-src '{_digest(script)}'; "
        "base-uri 'none'; form-action 'none'"
    )
    page = _environment().get_template(template)
    for part in page.generate(values, style=style, script=script, policy=Markup(policy)):
        out.write(part.encode())
    out.flush()


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("sparring_report.html"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: inert(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters["counted"] = counted
    return environment


def _styles() -> Markup:
    """The page's own, then one for each kind of test."""
    names = sorted(it.name for it in files(__package__).joinpath("templates").iterdir())
    return Markup("").join(map(_asset, ["report.css", *(it for it in names if it.endswith(".kind.css"))]))


def _asset(name: str) -> Markup:
    return Markup(files(__package__).joinpath("templates", name).read_text(encoding="utf-8"))


def _digest(text: str) -> str:
    return f"sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}"
