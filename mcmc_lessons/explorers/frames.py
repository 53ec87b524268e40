"""Call ``draw`` at one setting of the controls, and keep the picture."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import inspect
import sys
import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from PIL import Image

from .._validation import Array, show
from .controls import Control, Setting
from .layout import Layout, outline

PAGE_PIXELS_PER_INCH = 105
DPI = 2 * PAGE_PIXELS_PER_INCH  # sharp on a screen of twice the density
# Matplotlib is not thread-safe, and a kernel may run widgets on several threads.
_DRAWING = threading.RLock()
_shared_renderer = functools.lru_cache(maxsize=1)(RendererAgg)


@dataclasses.dataclass(frozen=True)
class Frame:
    """A picture, its alt text, and the x and y limits of each of its axes."""

    image: Image.Image
    alt: str
    limits: Array

    @property
    def size(self) -> tuple[int, int]:
        """The width and height at which a page shows the picture."""
        scale = PAGE_PIXELS_PER_INCH / DPI
        return round(self.image.width * scale), round(self.image.height * scale)


class Renderer:
    """The frames of one explorer."""

    def __init__(self, draw: Callable[..., Any], controls: Sequence[Control]) -> None:
        self.controls = controls
        self.initial: Setting = tuple(control.initial for control in controls)
        self.summary = _first_paragraph(draw)
        self.draw = draw
        self._layouts: dict[Hashable, Layout] = {}

    def describe(self, setting: Setting) -> str:
        """Return `setting` in words, such as ``"width = 2, proposal = Cauchy"``."""
        pairs = list(zip(self.controls, setting, strict=True))
        shown = [(control, k) for control, k in pairs if control.is_shown] or pairs
        return ", ".join(
            f"{control.label} = {control.texts[k]}" for control, k in shown
        )

    def choices(self, setting: Setting) -> Setting:
        """Return the part of `setting` that is allowed to change the axes."""
        pairs = zip(self.controls, setting, strict=True)
        return tuple(k for control, k in pairs if control.kind == "choice")

    def render(self, setting: Setting) -> Frame:
        """Return the frame at `setting`; an error carries a note of the values."""
        pairs = zip(self.controls, setting, strict=True)
        values = {control.name: control.values[k] for control, k in pairs}
        try:
            with _DRAWING, _closing_new_figures():
                figure = _as_figure(self.draw(**values))
                image = self._paint(figure, setting)
        except Exception as error:
            error.add_note(f"The explorer was drawing {self.describe(setting)}.")
            raise
        axes = [ax for parent in figure.axes for ax in (parent, *parent.child_axes)]
        limits = np.array([(ax.get_xlim(), ax.get_ylim()) for ax in axes])
        alt = f"{self.summary} Shown for {self.describe(setting)}."
        return Frame(image, alt, limits)

    def _paint(self, figure: Figure, setting: Setting) -> Image.Image:
        """Draw `figure`, with the layout of an earlier frame if one fits."""
        figure.set_dpi(DPI)
        engine = figure.get_layout_engine()
        if engine is None:
            return _pixels(figure)
        key = self.choices(setting), outline(figure)
        if key in self._layouts:
            self._layouts[key].apply(figure)
            figure.set_layout_engine("none")
            image = _pixels(figure)
            figure.set_layout_engine(engine)
            if not _touches_edge(image):
                return image
        image = _pixels(figure)
        self._layouts.setdefault(key, Layout(figure))
        return image


class _Canvas(FigureCanvasAgg):
    """Frames share a renderer, since it remembers their typeset formulas."""

    def get_renderer(self) -> RendererAgg:
        if self.figure.dpi != DPI:  # the caller is saving a figure that it kept
            return super().get_renderer()
        return _shared_renderer(*self.get_width_height(physical=True), DPI)


def _pixels(figure: Figure) -> Image.Image:
    """Return the figure as an opaque image, on white where it is transparent."""
    canvas = _Canvas(figure)
    canvas.draw()
    drawn = Image.fromarray(np.asarray(canvas.buffer_rgba()))
    image = Image.new("RGB", drawn.size, "white")
    image.paste(drawn, mask=drawn)
    return image


def _touches_edge(image: Image.Image) -> bool:
    """Whether something, such as a legend that grew, runs off the picture."""
    pixels = np.asarray(image)
    # The last row and column may be only partly covered by the background.
    edge = np.concatenate(
        [pixels[1, 1:-1], pixels[-2, 1:-1], pixels[1:-1, 1], pixels[1:-1, -2]]
    )
    return bool((edge != edge[0]).any())


def _as_figure(result: Any) -> Figure:
    if isinstance(result, Axes):
        result = result.figure.figure
    if not isinstance(result, Figure):
        raise TypeError(
            f"draw must return a matplotlib Figure, not {show(result)}. "
            "End it with `return fig`, and leave out plt.show()."
        )
    return result


def _first_paragraph(draw: Any) -> str:
    while isinstance(draw, functools.partial):
        draw = draw.func
    text = " ".join((inspect.getdoc(draw) or "A figure").split("\n\n")[0].split())
    return text if text.endswith((".", "?", "!")) else f"{text}."


@contextlib.contextmanager
def _closing_new_figures() -> Iterator[None]:
    """Close the figures that pyplot opens in the block, without importing it."""

    def numbers() -> set[int]:
        pyplot = sys.modules.get("matplotlib.pyplot")
        return set(pyplot.get_fignums()) if pyplot else set()

    before = numbers()
    try:
        yield
    finally:
        for number in numbers() - before:
            sys.modules["matplotlib.pyplot"].close(number)
