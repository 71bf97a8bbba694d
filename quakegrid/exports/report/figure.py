"""What the report's figures share: their type, their notice, and their form in the page."""

import base64
import io
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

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
    if run.simulated:
        figure.text(0.995, 0.005, SIMULATED, ha="right", va="bottom", color="#b2182b", size=7.5)
    return figure


class Picture:
    """A figure as a PNG in a URL. It is compressed on another thread while the next one is drawn."""

    _threads = ThreadPoolExecutor(1, "png")

    def __init__(self, figure: Figure) -> None:
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        self._png = self._threads.submit(_compressed, np.array(canvas.buffer_rgba()))

    def __str__(self) -> str:
        return "data:image/png;base64," + base64.b64encode(self._png.result()).decode()


def _compressed(pixels: NDArray[np.uint8]) -> bytes:
    png = io.BytesIO()
    Image.fromarray(pixels).convert("RGB").save(png, format="png")
    return png.getvalue()
