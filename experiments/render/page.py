"""Self-contained HTML pages. Templates escape every value."""

import base64
from typing import Any

import jinja2


def data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def render_page(template: str, **values: Any) -> str:
    loader = jinja2.PackageLoader("experiments.render")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    return environment.get_template(template).render(**values)
