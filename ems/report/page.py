"""Self-contained HTML pages. Everything that a template prints is escaped."""

import base64
from typing import Any

import jinja2

from ems import __version__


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
    return environment.get_template(template).render(version=__version__, **values)
