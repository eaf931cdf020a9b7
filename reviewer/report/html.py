"""A document as one HTML file that needs nothing beside it."""

import base64

import jinja2

from reviewer.files import resource_path
from reviewer.report import blocks


def html_of(document: blocks.Document) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resource_path("report")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda png: base64.b64encode(png).decode()
    return environment.get_template("report.html").render(document=document, blocks=blocks)
