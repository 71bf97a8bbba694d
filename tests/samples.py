"""Simulated catalogs, and files written from them."""

import hashlib
import json

import numpy as np
import polars as pl
import psycopg
import rasterio
import shapely

from quakegrid.model import Catalog

ZEQDB_HEADER = "No    \tDeprem Kodu\tOlus tarihi\tOlus zamani\tEnlem\tBoylam\tDer(km)\txM\tMD\tML\tMw\tMs\tMb\tTip\tYer"


def magnitudes(random, count, b=1.0, mc=3.0):
    return np.round(mc - 0.05 + random.exponential(1 / (b * np.log(10)), count), 1)


def times(random, count, start="1990", end="2010"):
    first, last = np.datetime64(start, "s"), np.datetime64(end, "s")
    return np.sort(first + random.integers((last - first).astype(int), size=count)).astype(
        "datetime64[us]"
    )


def catalog(count=1500, seed=0, b=1.0):
    """Events of 1990-2009 in 27-29°E, 38-40°N. A third of them follow another closely."""
    random = np.random.default_rng(seed)
    time = times(random, count)
    lon, lat = random.uniform(27.1, 28.9, count), random.uniform(38.1, 39.9, count)
    follower = np.flatnonzero(random.random(count) < 1 / 3)[1:]
    for i in follower:
        time[i] = time[i - 1] + np.timedelta64(int(random.uniform(100, 90_000)), "s")
        lon[i], lat[i] = (lon[i - 1], lat[i - 1]) + random.normal(0, 0.015, 2)
    depth = random.uniform(0, 25, count).round(1)
    events = Catalog(time, lon.round(2), lat.round(2), depth, magnitudes(random, count, b))
    return events[np.argsort(time, kind="stable")]


def zeqdb_row(
    time="1999.08.17 00:01:39.10",
    lat=40.76,
    lon=29.97,
    depth=18.0,
    magnitude=7.4,
    kind="Ke",
    place="KOCAELI",
):
    date, clock = time.split()
    code = "".join(filter(str.isdigit, time))[:14]
    cells = [
        "000001",
        code,
        date,
        clock,
        lat,
        lon,
        depth,
        magnitude,
        "0.0",
        magnitude,
        "",
        "0.0",
        "0.0",
        kind,
        place,
    ]
    return "\t".join(map(str, cells))


def write_zeqdb(path, rows):
    """`rows` are lines of text, or a catalog."""
    if isinstance(rows, Catalog):
        stamps = (f"{time:%Y.%m.%d %H:%M:%S}.00" for time in rows.time.tolist())
        rows = map(zeqdb_row, stamps, rows.lat, rows.lon, rows.depth_km, rows.magnitude)
    path.write_bytes("".join(f"{line}\r\n" for line in [ZEQDB_HEADER, *rows]).encode("cp1254"))
    return path


def write_geojson(path, features):
    """`features` are pairs of properties and a Shapely geometry."""
    listed = [
        {"type": "Feature", "properties": p, "geometry": g and g.__geo_interface__}
        for p, g in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}), "utf-8")
    return path


ZONES = {
    "west": shapely.box(26.5, 38, 28, 40),
    "east": shapely.box(28, 38, 29, 39.5),
    "speck": shapely.box(28.5, 39.7, 28.56, 39.76),
    "far away": shapely.box(40, 38, 41, 39),
}

STUDY = """
name = "sample"

[catalog]
files = ["catalog.txt"]

[region]
bounds = [27, 38, 29, 40]
cell_degrees = 0.1
zones = "zones.geojson"
faults = "faults.geojson"

[selection]
start = 1990-01-01
end = 2010-01-01
min_magnitude = 3.0

[b]
nearest = 100
mc = 3.0
"""


def write_study(folder, text=STUDY, events=None, zones=ZONES):
    folder.mkdir(exist_ok=True)
    write_zeqdb(folder / "catalog.txt", catalog() if events is None else events)
    write_geojson(
        folder / "zones.geojson", [({"name": name, "b": 9}, shape) for name, shape in zones.items()]
    )
    fault = {"name": "Long fault", "slip_rate": 5.0}, shapely.LineString([(26, 39), (28.5, 39.2)])
    write_geojson(folder / "faults.geojson", [fault])
    (folder / "study.toml").write_text(text, "utf-8")
    return folder / "study.toml"


def query(url, statement, *parameters):
    with psycopg.connect(url) as connection:
        cursor = connection.execute(statement, parameters or None)
        return cursor.fetchall() if cursor.description else None


def stored_rows(url):
    """How many rows each private table has."""
    tables = query(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'quakegrid_store'")
    return {
        name: query(url, f"SELECT count(*) FROM quakegrid_store.{name}")[0][0] for (name,) in tables
    }


def checksums(folder):
    files = (
        each for each in folder.rglob("*") if each.is_file() and ".quakegrid" not in each.parts
    )
    return {
        each.relative_to(folder).as_posix(): hashlib.sha256(each.read_bytes()).hexdigest()
        for each in files
    }


def results(folder):
    """The checksums of every table and of every raster's values."""
    tables = {name: each for name, each in checksums(folder).items() if name.endswith(".csv")}
    return tables | {
        (str(path.relative_to(folder)), name): hashlib.sha256(values).hexdigest()
        for path in folder.rglob("*.tif")
        for name, values in bands(path).items()
    }


def bands(path):
    with rasterio.open(path) as file:
        return dict(zip(file.descriptions, file.read(), strict=True))


def table(folder, name):
    return pl.read_csv(folder / "tables" / f"{name}.csv", infer_schema_length=None)


def etas(seed, background=1500, branching=0.45, alpha=0.8, c_days=0.01, p=1.2):
    """A stationary ETAS catalog of 1990-2009, M ≥ 3, and which of its events are background."""
    random = np.random.default_rng(seed)
    days = random.uniform(-1826, 7305, background * 5 // 4)
    east, north = random.uniform(-150, 150, (2, len(days)))
    generations = []
    while len(days):
        size = np.minimum(magnitudes(random, len(days)), 7)
        generations.append((days, east, north, size, np.full(len(days), not generations)))
        parent = np.repeat(
            np.arange(len(days)),
            random.poisson(branching * (1 - alpha) / 0.85 * 10 ** (alpha * (size - 2.95))),
        )
        share, reach, angle = random.random((3, len(parent)))
        days = days[parent] + c_days * (
            (1 - share * (1 - (1 + 1826 / c_days) ** (1 - p))) ** (1 / (1 - p)) - 1
        )
        km = 10 ** (0.35 * (size[parent] - 3)) * np.sqrt((1 - reach) ** -1 - 1)
        east, north = (
            east[parent] + km * np.sin(2 * np.pi * angle),
            north[parent] + km * np.cos(2 * np.pi * angle),
        )
    days, east, north, size, is_background = map(np.concatenate, zip(*generations, strict=True))
    order = np.argsort(days)
    order = order[((days >= 0) & (days < 7305) & (np.maximum(abs(east), abs(north)) < 150))[order]]
    time = np.datetime64("1990", "us") + (days * 86400e6).astype("timedelta64[us]")
    return Catalog(time, 28 + east / 86.4, 39 + north / 111.2, np.full(len(days), 10.0), size)[
        order
    ], is_background[order]


def covers(estimates, errors, truth):
    """The share of 95% intervals that hold the truth."""
    return np.mean(np.abs(np.subtract(estimates, truth)) <= 1.96 * np.asarray(errors))


def only(*products):
    """Sections that switch off every usual product but these."""
    usual = ("health", "completeness", "b", "dc", "z", "aftershocks", "ripi")
    return "".join(f"\n[{name}]\nenabled = false\n" for name in usual if name not in products)


BARE = STUDY[: STUDY.index("[b]")] + only()

_POINT = """<pointSource id="{}" tectonicRegion="{}"><pointGeometry><gml:pos>28.5 38.5</gml:pos>
<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></pointGeometry>
<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
<incrementalMFD minMag="5.5" binWidth="0.5"><occurRates>0.02 0.01</occurRates></incrementalMFD>
<nodalPlaneDist><nodalPlane strike="0" dip="90" rake="0" probability="1"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth depth="9" probability="1"/></hypoDepthDist></pointSource>
"""
NRML = f"""<nrml xmlns="urn:nrml" xmlns:gml="urn:gml"><sourceModel><sourceGroup>
{_POINT.format("point", "Active Shallow Crust")}{_POINT.format("slab", "Subduction IntraSlab")}
<simpleFaultSource id="fault"><simpleFaultGeometry><gml:posList>28 38.8 28 39.2</gml:posList>
<dip>45</dip><upperSeismoDepth>4</upperSeismoDepth><lowerSeismoDepth>15</lowerSeismoDepth>
</simpleFaultGeometry><magScaleRel>WC1994</magScaleRel><ruptAspectRatio>2</ruptAspectRatio><rake>-90</rake>
<truncGutenbergRichterMFD aValue="4" bValue="1" minMag="6" maxMag="7"/></simpleFaultSource>
</sourceGroup></sourceModel></nrml>"""


HOSTILE = ['O\'Hara "x"; --', "<script>alert(1)</script>", "../../up", "=1+1"]
FULL = (
    STUDY.replace('name = "sample"', 'name = "sample"\nlanguage = "tr"')
    + """
[forecast]
start = 2005-01-01
target_magnitude = 4.0
[recurrence]
[coulomb]
ruptures = [{ time = 2000, fault = "Long fault", magnitude = 7, rake = 180 }]
[renewal]
segments = "faults.geojson"
stress_steps = [{ time = 2000, bar = { "Long fault" = 1 } }]
draws = 50
[slip_budget]
length_km = 100
geodetic_mm_per_year = 20
[hazard]
return_periods = [72, 475]
scenarios = [{ name = "Big one", fault = "Long fault" }]
[districts]
file = "districts.geojson"
"""
)


def write_full_study(folder):
    """Every product, with names that would do harm if they were not kept as text."""
    strips = [shapely.box(27 + k / 2, 38, 27.5 + k / 2, 39.5) for k in range(4)]
    study = write_study(folder, FULL, zones=dict(zip(HOSTILE, strips, strict=True)))
    places = [
        *((name, "Odd", strip) for name, strip in zip(HOSTILE, strips, strict=True)),
        ("IŞIKLI", "İZMİR", shapely.box(27.549, 39.749, 27.551, 39.751)),
        ("Merkez", "Uşak", shapely.box(28, 39.6, 28.4, 40)),
        ("MERKEZ", "Muş", shapely.box(28.8, 39.6, 29.2, 40)),
        ("Far", "Van", shapely.box(43, 38, 44, 39)),
    ]
    write_geojson(
        folder / "districts.geojson",
        [({"ad": n, "il": p, "nüfus": 10_000}, shape) for n, p, shape in places],
    )
    return study
