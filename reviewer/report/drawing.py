"""The look that the report's pictures share. Sizes are millimetres on paper."""

import io

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from reviewer.report.blocks import FAINT, RULE

TEXT_WIDTH_MM = 180.0
POINTS = 7.0
UNRECORDED = "#e3e5e9"

_DPI = 220


class Sheet:
    """A figure of its own, without pyplot, so that it needs no display and can be drawn on any thread."""

    def __init__(self, width_mm: float, height_mm: float) -> None:
        self._width_mm, self._height_mm = width_mm, height_mm
        self.figure = Figure((width_mm / 25.4, height_mm / 25.4), dpi=_DPI, facecolor="white")

    def axes(self, left: float, top: float, width: float, height: float, y_label: str = "", x_label: str = "") -> Axes:
        bottom = 1 - (top + height) / self._height_mm
        axes = self.figure.add_axes((left / self._width_mm, bottom, width / self._width_mm, height / self._height_mm))
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(FAINT)
        axes.spines[["left", "bottom"]].set_linewidth(0.6)
        axes.tick_params(which="both", colors=FAINT, labelsize=POINTS, length=2.5, width=0.6, pad=2)
        axes.set_ylabel(y_label, fontsize=POINTS, color=FAINT)
        axes.set_xlabel(x_label, fontsize=POINTS, color=FAINT)
        axes.set_axisbelow(True)
        if y_label:
            axes.grid(axis="y", color=RULE, linewidth=0.4)
        return axes

    def png(self) -> bytes:
        file = io.BytesIO()
        FigureCanvasAgg(self.figure).print_png(file)  # type: ignore[no-untyped-call]
        return file.getvalue()


def add_legend(axes: Axes) -> None:
    """In one line above the axes: what has been given a label."""
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        axes.legend(
            handles,
            labels,
            ncols=len(labels),
            frameon=False,
            fontsize=POINTS - 0.7,
            loc=(0, 1.02),
            borderpad=0,
            handlelength=1.1,
            handletextpad=0.4,
            columnspacing=1.1,
        )
