"""Pages from the templates beside this file."""

from importlib.metadata import version
from importlib.resources import files

import jinja2


def rendered(template: str, **values: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_source),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(values, version=version("planeops"))


def _source(name: str) -> str:
    return files("planeops.figures").joinpath(name).read_text(encoding="utf-8")
