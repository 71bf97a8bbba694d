import pyogrio.raw
import pytest

from tests import samples
from tests.etl import forms


def test_inspect_prints_csv_in_time_order_without_a_database(command, tmp_path):
    (tmp_path / "x").write_text(forms.ZEQDB, "cp1254")
    assert command("inspect", "x", "--csv").out.splitlines() == [
        "time,lon,lat,depth_km,magnitude,magnitude_type,event_type,id,place",
        "2012-01-15T22:30:05Z,29.125,39.25,7.5,4.1,Mw,earthquake,20120115223005,ŞAPHANE (KÜTAHYA)",
        "2012-07-20T03:04:59Z,27.5,38.0625,12.0,3.2,ML,quarry blast,20120720030459,ÇIĞLI (İZMİR)",
    ]


def test_inspect_tells_what_is_suspect(command, tmp_path):
    events = samples.catalog()
    path = samples.write_zeqdb(
        tmp_path / "x", events[events.time.astype("datetime64[Y]").astype(str) != "2001"]
    )
    path.write_bytes(path.read_bytes() + samples.zeqdb_row(lat="north").encode())
    text = command("inspect", "x").out
    assert "KOERI zeqdb export" in text and '"north" is not a number' in text
    assert text.count("No event from") == 1 and "No event from 2000-12" in text


@pytest.mark.parametrize("form", ["csv", "quakeml", "zmap", "hmtk"])
def test_converted_catalog_reads_back_the_same(command, tmp_path, form):
    extra = [
        "0557-12-14 23:59:59.5,41,28.9,,7,<=&>",
        "1999-12-31 23:59:59.99,-0.5,-179.5,0.001,,x",
        "2000-01-01 00:00,1,1,1,-1,x",
    ]
    (tmp_path / "x").write_text("\n".join(["time,lat,lon,depth,mag,place", *extra]))
    assert "3 events" in command("convert", "x", "--to", form, "--out", "y").out
    original, copy = (
        [line.split(",")[:5] for line in command("inspect", name, "--csv").out.splitlines()]
        for name in "xy"
    )
    assert copy == original and len(copy) == 4


def test_rejected_rows_and_every_solution_can_be_queried(command, database, tmp_path):
    (tmp_path / "a").write_text(forms.ZEQDB + "000003\tnonsense")
    (tmp_path / "b").write_text(forms.ISF)
    answer = command("load", "a", "b", "--catalog", "both", "--database", database)
    assert "a: 3 rows, 1 unusable" in answer.out and "has 2 events" in answer.out
    assert samples.query(database, "SELECT file, line, text FROM quakegrid.rejected_rows") == [
        ("a", 4, "000003\tnonsense")
    ]
    solutions = "SELECT array_agg(agency ORDER BY NOT is_preferred, agency) FROM quakegrid.solutions GROUP BY event_id ORDER BY event_id"
    assert samples.query(database, solutions) == [(["KOERI", "ISC", "NEIC"],), (["KOERI", "ISK"],)]


@pytest.mark.parametrize("order", ["ab", "ba"])
def test_later_export_revises_an_earlier_one_in_any_load_order(command, database, tmp_path, order):
    samples.write_zeqdb(tmp_path / "a", [samples.zeqdb_row(magnitude=7.4)])
    samples.write_zeqdb(
        tmp_path / "b",
        [
            samples.zeqdb_row(magnitude=7.6),
            samples.zeqdb_row("2005.01.01 01:01:01.00", magnitude=4),
        ],
    )
    for name in order:
        command("load", name, "--catalog", "k", "--database", database)
    assert samples.query(database, "SELECT magnitude FROM quakegrid.events ORDER BY time") == [
        (7.6,),
        (4,),
    ]


def test_source_ids_and_extra_columns_reach_the_exports(command, database, tmp_path):
    (tmp_path / "x").write_text(
        forms.table("time,lat,lon,mag,id,RMS,Geom,Code", "{t},{y},{x},{m},ev{n},0.{n}5,=1,00{n}")
    )
    assert command("run", "x", "--out", "o", "--database", database).status == 0
    meta, _, _, values = pyogrio.raw.read(tmp_path / "o/x.gpkg", layer="events")
    first = {name: column[0] for name, column in zip(meta["fields"], values, strict=True)}
    assert [first[name] for name in ("source_id", "RMS", "Geom_2", "Code")] == [
        "ev0",
        0.05,
        "=1",
        "000",
    ]
    command(
        "convert",
        "--study",
        "x",
        "--mainshocks",
        "--to",
        "csv",
        "--out",
        "main.csv",
        "--database",
        database,
    )
    assert ",ev0,x,2,000,'=1,0.05" in (tmp_path / "main.csv").read_text()
