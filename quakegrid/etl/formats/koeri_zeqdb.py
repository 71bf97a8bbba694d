"""KOERI's zeqdb export, as it is downloaded or as it is passed around in CSV."""

import polars as pl

from quakegrid.etl.format import SCALE, Format
from quakegrid.etl.tables.layout import IGNORED, Layout

CREDIT = (
    "Earthquakes: Boğaziçi University, Kandilli Observatory and Earthquake Research Institute "
    "(KOERI), Regional Earthquake-Tsunami Monitoring Center. Commercial use needs its written permission."
)

LAYOUT = Layout(
    format=Format(
        title="KOERI zeqdb export", agency="KOERI", credit=CREDIT, zero_is_no_magnitude=True
    ),
    roles={
        IGNORED: "no *txtno",
        "source_id": "depremkodu* eventid id",
        "date": "olustarihi* date tarih",
        "time": "oluszamani* origintime time saat",
        "lat": "enlem* latitude lat",
        "lon": "boylam* longitude long lon",
        "depth_km": "der* depth*",
        "magnitude": "xm*",
        # xM is the largest of these. On a tie, it is taken to be the first.
        SCALE + "Mw": "mw*",
        SCALE + "ML": "ml* richter",
        SCALE + "MD": "md*",
        SCALE + "Ms": "ms*",
        SCALE + "mb": "mb*",
        "event_type": "tip* type",
        "place": "yer* location",
    },
    signature=("magnitude",),
    finish=lambda rows: rows.with_columns(magnitude_type=pl.lit("xM")),
)
