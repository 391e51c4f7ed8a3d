"""Self-contained HTML pages. Everything that a template prints is escaped."""

import base64
from hashlib import sha256
from typing import Any

import jinja2

from ems import __version__

_SEARCH = (
    "for (const row of this.parentNode.querySelectorAll('tbody tr')) row.hidden = "
    "!row.textContent.toLowerCase().includes(this.value.trim().toLowerCase())"
)
"""The only code that a page may run: a search box hides the other rows of the table beside it."""


def embedded_svg(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def render(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ems.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["embedded_svg"] = embedded_svg
    digest = base64.b64encode(sha256(_SEARCH.encode()).digest()).decode()
    environment.globals.update(search_code=_SEARCH, search_hash=digest)
    return environment.get_template(template).render(version=__version__, **values)
