"""Reports of how strongly earthquakes were felt."""

import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from quakegrid.etl.points import read_points
from quakegrid.model.conventions import Floats

_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")


@dataclass(frozen=True)
class Reports:
    """Of one earthquake."""

    time: datetime
    lon: Floats
    lat: Floats
    intensity: Floats


def read_reports(path: Path) -> list[Reports]:
    """The rows of one date are of one earthquake."""
    points = read_points(path)
    (lon, lat), field = points.places(), points.required(None, "intensity mmi ems msk siddet")
    felt, rows = np.zeros(len(lon)), dict[datetime, list[int]]()
    for row, (date, text) in enumerate(
        zip(
            points.texts(points.required(None, "date time tarih year")),
            points.texts(field),
            strict=True,
        )
    ):
        try:
            time = datetime.fromisoformat(
                f"{date:0>4}-01-01" if date and len(date) <= 4 else (date or "").removesuffix("Z")
            )
        except ValueError:
            raise points.error(
                f'the date is "{date or ""}". Give one such as 1766-05-22, or a year.', row
            ) from None
        felt[row] = _intensity(text or "")
        if not 1 <= felt[row] <= 12:
            raise points.error(
                f'"{field}" is "{text or ""}". Give one from 1 to 12, such as 7, VII or VII-VIII.',
                row,
            )
        rows.setdefault(time.replace(tzinfo=None), []).append(row)
    return [Reports(time, lon[own], lat[own], felt[own]) for time, own in sorted(rows.items())]


def _intensity(text: str) -> float:
    parts = [
        each.strip() for each in re.split("[-–/]", text.upper().replace("İ", "I").replace(",", "."))
    ]
    try:
        return float(
            np.mean(
                [_NUMERALS.index(each) + 1 if each in _NUMERALS else float(each) for each in parts]
            )
        )
    except ValueError:
        return np.nan
