"""The one template environment. Every value that a page is given is escaped unless it is Markup.

A page extends `base.html.j2`, gives it `title`, and fills the blocks `head` and `body`. The base
page forbids the browser every network request.
"""

from functools import cache

import jinja2
from markupsafe import Markup

from preyevo.experiments import style


@cache
def environment() -> jinja2.Environment:
    """The templates of experiments/templates/, in which an unknown name is an error."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("preyevo.experiments"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(style=style, verbatim=verbatim)
    return templates


def render(template: str, /, **values: object) -> Markup:
    """A filled template, which other templates take as it is."""
    return Markup(environment().get_template(template).render(**values))


def verbatim(name: str) -> Markup:
    """One of our own scripts or style sheets, untouched by the template engine."""
    templates = environment()
    assert templates.loader is not None
    return Markup(templates.loader.get_source(templates, name)[0])
