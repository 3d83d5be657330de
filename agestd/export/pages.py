"""Fill the HTML templates. Text is escaped unless it is markup that agestd made itself."""

from jinja2 import Environment, PackageLoader, StrictUndefined


def render(template: str, **values: object) -> str:
    """Fill in one of the files in `templates/`. A value that it lacks is an error."""
    environment = Environment(
        loader=PackageLoader("agestd.export"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(**values)
