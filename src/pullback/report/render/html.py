"""A document as one HTML page that loads nothing from elsewhere."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from .model import WITH_LATEX, Element


def render_document(parts: Sequence[Element], svgs: Mapping[str, bytes]) -> str:
    """Render a whole page. Its first element is the title."""
    return _render(parts, svgs, whole=True)


def render_fragment(parts: Sequence[Element], svgs: Mapping[str, bytes]) -> str:
    """Render for a notebook, whose own styles must be left alone."""
    return _render(parts, svgs, whole=False)


def _render(parts: Sequence[Element], svgs: Mapping[str, bytes], *, whole: bool) -> str:
    jinja = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
        finalize=lambda value: WITH_LATEX.sub(r"\1", str(value)),
    )
    template = jinja.from_string(files(__package__).joinpath("page.html.jinja").read_text("utf-8"))
    return template.render(
        whole=whole,
        parts=[(type(part).__name__, part) for part in parts],
        images={name: b64encode(svg).decode() for name, svg in svgs.items()},
    )
