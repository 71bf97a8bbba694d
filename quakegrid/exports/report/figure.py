"""What the report's figures share: their type, their notice, and their form in the page."""

import base64
import io
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from quakegrid.model.run import SIMULATED, Run

WIDTH_INCHES = 9.5
POINTS_PER_MM = 72 / 25.4


@contextmanager
def house_style() -> Iterator[None]:
    """The same look whatever the user's own Matplotlib settings, and a `$` that is only a `$`."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(
            {
                "font.size": 8.5,
                "axes.titlesize": 9.5,
                "axes.linewidth": 0.6,
                "text.parse_math": False,
            }
        )
        yield


def new_figure(height_inches: float, run: Run, width_inches: float = WIDTH_INCHES) -> Figure:
    figure = Figure((width_inches, height_inches), dpi=130)
    FigureCanvasAgg(figure)
    if run.simulated:
        figure.text(0.995, 0.005, SIMULATED, ha="right", va="bottom", color="#b2182b", size=7.5)
    return figure


def as_data_url(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
