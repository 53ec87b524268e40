"""A figure with controls, defined once for Jupyter and for the website."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable
from typing import Any

from .._validation import check_callable
from .controls import make_controls
from .frames import Renderer
from .images import png
from .static import check_frame_count, save_page, static_html


class Explorer:
    """What `explore` returns. It shows itself as the last expression of a cell."""

    def __init__(self, renderer: Renderer) -> None:
        self._renderer = renderer
        self._strict = os.environ.get("MCMC_LESSONS_STRICT") == "1"
        on_site = os.environ.get("MCMC_LESSONS_SITE") == "1"
        if on_site:
            check_frame_count(renderer)
        # Drawing starts here because an error in a widget's callback, or in a
        # display method, would not fail the cell.
        self._first = renderer.render(renderer.initial)
        self._html = self.to_html() if on_site else None
        if self._strict and not on_site:
            self._try_the_ends()

    @functools.cached_property
    def widget(self) -> Any:
        """The live controls and picture, as an ``ipywidgets.VBox``."""
        from .live import live_widget

        return live_widget(self._renderer, self._first)

    def to_html(self) -> str:
        """Return HTML that holds every frame, and needs no kernel or network."""
        check_frame_count(self._renderer)
        return static_html(self._renderer, self._first, hold_still=self._strict)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML file that holds every frame, and needs nothing else."""
        save_page(path, self._html or self.to_html(), self._renderer.summary)

    def _try_the_ends(self) -> None:
        initial = self._renderer.initial
        for k, control in enumerate(self._renderer.controls):
            for end in sorted({0, len(control.values) - 1} - {control.initial}):
                self._renderer.render((*initial[:k], end, *initial[k + 1 :]))

    def _check_unchanged(self) -> None:
        """Raise unless the first picture can still be drawn as it was."""
        fresh = Renderer(self._renderer.draw, self._renderer.controls)  # no layout yet
        again = fresh.render(fresh.initial)
        if again.image != self._first.image:
            raise ValueError(
                f"An explorer no longer draws its first picture ({again.alt}) Its "
                "draw function must seed its own random numbers, and use no global "
                "that a later cell changes."
            )

    def _repr_mimebundle_(self, **_options: Any) -> tuple[dict, dict]:
        if self._html is not None:
            return {"text/html": self._html}, {}
        view = {
            "version_major": 2,
            "version_minor": 0,
            "model_id": self.widget.model_id,
        }
        data = {
            "application/vnd.jupyter.widget-view+json": view,
            "image/png": png(self._first.image),  # for viewers that have no widgets
        }
        return data, {
            "image/png": {"width": self._first.size[0], "alt": self._first.alt}
        }

    def __repr__(self) -> str:
        return f"<Explorer: {self._renderer.describe(self._renderer.initial)}>"


def explore(draw: Callable[..., Any], /, **controls: Any) -> Explorer:
    """Give a figure sliders, choices and players.

    In Jupyter the controls are live widgets. On the book's website they switch
    between pictures that were drawn when the site was built.

    Parameters
    ----------
    draw : callable
        ``draw(**values)`` returns a new matplotlib Figure, made with pyplot or
        without. The first paragraph of its docstring is the picture's alt text.
        Fix the limits of its axes, and seed its random numbers inside it, so that
        only the controls change the picture.
    **controls
        The values that each parameter of `draw` may take, at most 100,000:

        - a list, tuple or array of numbers makes a slider;
        - a list of strings or booleans makes a choice;
        - a dict from labels to any values makes a choice;
        - a ``range`` makes a player: a slider with buttons to play and to step.

        Each starts at the default in `draw` if that is among its values, and
        otherwise at the first. A single value is passed on, with no control.

    Returns
    -------
    Explorer
        Make it the last expression of a cell to show it. Its ``widget`` is the
        live version. In a script, ``save(path)`` writes it as a web page, and
        ``to_html()`` returns it as a part for a page of your own.

    Notes
    -----
    The first picture is drawn at once, so an error there is raised here. A later
    error is shown in place of the picture.

    The site's build sets ``MCMC_LESSONS_SITE=1``, and every combination of values
    is then drawn at once. More than 300 are refused, unless the environment
    variable ``MCMC_LESSONS_MAX_FRAMES`` allows more.

    With ``MCMC_LESSONS_STRICT=1`` both ends of each control are tried at once, and
    on a web page it is an error for axis limits to change along a slider or player.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import numpy as np
    >>> import mcmc_lessons as ml
    >>> def draw(width=1):
    ...     '''A normal density.'''
    ...     x = np.linspace(-5, 5, 200)
    ...     fig, ax = plt.subplots()
    ...     ax.plot(x, np.exp(-0.5 * (x / width) ** 2) / (width * np.sqrt(2 * np.pi)))
    ...     ax.set(xlabel="x", ylabel="density", ylim=(0, 1))
    ...     return fig
    >>> ml.explore(draw, width=[0.5, 1, 2])
    <Explorer: width = 1>
    """
    check_callable("draw", draw, "draw(**values)")
    return Explorer(Renderer(draw, make_controls(draw, controls)))
