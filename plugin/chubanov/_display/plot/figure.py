"""The whole picture: the plane of a model with two variables, beside the error of each step."""

import io

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from chubanov._display.plot.plane import draw_plane
from chubanov._display.plot.steps import draw_errors
from chubanov._display.tables import headline
from chubanov._records.answer import Answer
from chubanov._records.errors import ChubanovError

_PANEL_INCHES = 5.0, 4.4


class NotebookFigure(Figure):
    """Shows itself in a notebook without `pyplot`, whose figures are global and stay in memory until closed."""

    def _repr_png_(self) -> bytes:
        content = io.BytesIO()
        self.savefig(content, format="png")
        return content.getvalue()


def draw(solution: Answer) -> Figure:
    data, trace = solution._data and solution._data.relaxed(), solution.trace
    plane = data if data is not None and len(data.variables) == 2 else None
    if plane is None and trace is None:
        raise ChubanovError(
            "there is nothing to plot: solve with trace=True for the error of each step; the feasible region needs a "
            "model of two variables, and a solution that was not loaded from a file"
        )
    count, (width, height) = (plane is not None) + (trace is not None), _PANEL_INCHES
    figure = NotebookFigure(figsize=(width * count + 0.5, height), dpi=100, layout="constrained")
    panels = figure.subplots(1, count, squeeze=False)[0]
    if plane is not None:
        draw_plane(panels[0], plane, solution)
    if trace is not None:
        draw_errors(panels[-1], trace, solution.stats.start)
    figure.suptitle(headline(solution))
    figure.legend(*_legend(figure), loc="outside lower center", ncols=3 * count, frameon=False)
    return figure


def _legend(figure: Figure) -> tuple[list[Artist], list[str]]:
    """One entry for each label, as the panels share their colours."""
    entries: dict[str, Artist] = {}
    for panel in figure.axes:
        handles, labels = panel.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    return list(entries.values()), list(entries)
