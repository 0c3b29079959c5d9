"""Fills in the templates. Every value is escaped, and the page may load and run nothing but our own."""

import base64
import hashlib
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Any, BinaryIO

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from sparring_domain.kinds import KIND_NAMES
from sparring_domain.wording import counted, inert, shorten


def fragment(template: str, **values: Any) -> Markup:
    return Markup(_environment().get_template(template).render(values))


def write_page(out: BinaryIO, template: str, kinds: Iterable[str] = (), **values: Any) -> None:
    """The page gets the styles of these kinds of test."""
    style = Markup("".join(_source(f"{name}.css") for name in ("report", *kinds)))
    script = Markup(_source("report.js"))
    policy = (
        f"default-src 'none'; style-src '{_digest(style)}'; script-src '{_digest(script)}'; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    page = _environment().get_template(template)
    for part in page.generate(values, style=style, script=script, policy=Markup(policy)):
        out.write(part.encode())
    out.flush()


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FunctionLoader(_source),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: inert(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {"counted": counted, "shorten": shorten}
    return environment


def _source(name: str) -> str:
    """A file whose name starts with that of a kind of test is in that kind's folder."""
    package = next((f"sparring_kinds.{kind}" for kind in KIND_NAMES if name.startswith(kind)), __package__)
    return files(package).joinpath("templates", name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}"
