"""One look for every figure."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import wraps
from threading import RLock
from typing import Any, ParamSpec

from cycler import cycler
from matplotlib import style
from matplotlib.figure import Figure
from matplotlib.text import Text

from forecause.render.drawings.fonts import MissingFontWarning, font_settings, font_warning

Arguments = ParamSpec("Arguments")

# Okabe and Ito's palette, which colour-blind readers can tell apart. Lines also differ in their markers.
BLUE, ORANGE, GREEN, PURPLE, SKY, GREY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#666666"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, "#E69F00")
MARKERS = "os^Dv<"
WIDTH = 7.2  # inches, two columns of a journal
NARROW = 4.8  # inches
DPI = 200

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9,
    "date.converter": "concise",
    "figure.constrained_layout.use": True,
    "figure.titlesize": 10,
    "font.size": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "svg.hashsalt": "forecause",  # or the ids are random
    "text.parse_math": False,  # a user's $ is a dollar
}
_STAMPS = {"png": "Software", "pdf": "CreationDate", "svg": "Date"}  # the metadata that would differ between runs


_DRAWING = RLock()


@contextmanager
def house_style(texts: Iterable[str] = ()) -> Iterator[None]:
    """matplotlib's settings are the whole process's. Two threads at once would each put back the other's."""
    with _DRAWING, style.context(["default", _STYLE | font_settings(texts)]):
        yield


def _texts(figure: Figure) -> list[str]:
    return [text.get_text() for text in figure.findobj(Text)]


def styled(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """A figure whose names need a font of the system is drawn again with it. If there is none, that is warned of."""

    @wraps(draw)
    def drawn(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Figure:
        with house_style():
            figure = draw(*args, **kwargs)
            texts = _texts(figure)
        if font_settings(texts) != font_settings():
            with house_style(texts):
                figure = draw(*args, **kwargs)
        if warning := font_warning(texts):
            warnings.warn(warning, MissingFontWarning, stacklevel=4)
        return figure

    return drawn


def page(height: float, width: float = WIDTH) -> Figure:
    return Figure(figsize=(width, height))


def wrapped(text: str, width: int) -> str:
    """Users' names can be of any length, and a label that overflows squeezes the axes to nothing."""
    return textwrap.fill(text, width, max_lines=3, placeholder="…", break_on_hyphens=False)


def shortened(name: str, most: int) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"


def image(figure: Figure, form: str) -> bytes:
    """The figure as "png", "pdf" or "svg". It holds no date, so the same figure gives the same bytes."""
    buffer = io.BytesIO()
    with house_style(_texts(figure)), warnings.catch_warnings():  # `styled` has warned of missing letters, once
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(buffer, format=form, dpi=DPI, metadata={_STAMPS[form]: None})
    return buffer.getvalue()


def png(figure: Figure) -> bytes:
    return image(figure, "png")
