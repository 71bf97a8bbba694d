"""Selecting a study's events in the database, and accounting for the others."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sqlalchemy as sa

from quakegrid.analytics.parallel import Executor
from quakegrid.db.catalogs import StoredCatalog
from quakegrid.db.selection import Criteria, Selection, select
from quakegrid.errors import InputError
from quakegrid.model import Bounds, Field, Table
from quakegrid.model.results import frame_of
from quakegrid.model.text import counted, moment
from quakegrid.pipeline.areas import region_area, zone_areas
from quakegrid.pipeline.diagnosis import blasts_among
from quakegrid.pipeline.inputs import Inputs
from quakegrid.pipeline.scope import Scope
from quakegrid.pipeline.study import defaults
from quakegrid.pipeline.study.keys import Study

_FIELDS = (
    Field(
        "outcome",
        "Outcome",
        "What became of the rows; each counts under the first that fits",
        "text",
    ),
    Field("count", "Count", "The number of rows or events", "integer"),
)


@dataclass(frozen=True, eq=False)
class Selected:
    scope: Scope
    selection: Selection
    summary: str
    accounts: Table
    notes: list[str]


def select_events(
    connection: sa.Connection,
    study: Study,
    inputs: Inputs,
    catalog: StoredCatalog,
    zones_file_id: int | None,
    executor: Executor,
) -> Selected:
    """`study` has all its limits filled in."""
    region = study.region
    assert region.bounds and region.cell_degrees
    criteria = Criteria(
        bounds=Bounds(*region.bounds),
        keep_unknown_depth=study.selection.unknown_depth == "keep",
        **study.selection.model_dump(exclude={"unknown_depth", "remove_blasts"}),
    )
    selection = select(connection, catalog, criteria, zones_file_id)
    if study.selection.remove_blasts:
        selection = selection.without(blasts_among(selection.record, executor), "blasts")
    left_out = {
        words: selection.left_out[key]
        for key, words in _reasons(criteria).items()
        if selection.left_out[key]
    }
    if not selection.selected.any():
        raise _nothing_selected(inputs, left_out)

    whole = region_area(criteria.bounds, region.cell_degrees, selection.selected)
    zones = zone_areas(
        whole, inputs.zones.features if inputs.zones else (), selection.zones, selection.selected
    )
    if inputs.zones and not zones:
        raise InputError(
            f"No zone of {inputs.zones.source.name} reaches into the bounds {list(region.bounds)}. "
            "Check the bounds, and the layer's CRS and its order of longitude and latitude."
        )
    scope = Scope(
        record=selection.record,
        selected=selection.selected,
        scales=selection.scales[selection.selected],
        afterwards=selection.afterwards,
        blasts_removed=study.selection.remove_blasts,
        start=criteria.start,
        end=criteria.end,
        min_magnitude=criteria.min_magnitude,
        max_depth_km=criteria.max_depth_km,
        region=whole,
        zones=zones,
        whole_zones=inputs.zones.features if inputs.zones else (),
        faults=[each for each in inputs.faults.features if not each.is_duplicate]
        if inputs.faults
        else (),
        seed=study.seed,
    )
    depth = "" if criteria.max_depth_km is None else f", down to {criteria.max_depth_km:g} km"
    summary = (
        f"{counted(len(scope.events), 'event')} of M ≥ {criteria.min_magnitude} from "
        f"{moment(criteria.start)} to {moment(criteria.end)}, in {_box(criteria.bounds)}{depth}."
    )
    accounts = _accounts(inputs, left_out, len(scope.events))
    return Selected(scope, selection, summary, accounts, list(_notes(scope, selection, inputs)))


def _reasons(criteria: Criteria) -> dict[str, str]:
    return {
        "region": f"outside {_box(criteria.bounds)}",
        "period": f"outside {moment(criteria.start)} to {moment(criteria.end)}",
        "type": "blasts or other events that are not earthquakes",
        "no magnitude": "without a magnitude",
        "magnitude": f"below M {criteria.min_magnitude}",
        "depth": f"deeper than {criteria.max_depth_km or 0:g} km",
        "no depth": "without a depth",
        "blasts": "probable quarry blasts, by their time of day",
    }


def _box(bounds: Bounds) -> str:
    return f"{bounds.west:g} to {bounds.east:g}°E, {bounds.south:g} to {bounds.north:g}°N"


def _nothing_selected(inputs: Inputs, left_out: dict[str, int]) -> InputError:
    events = inputs.catalog.preferred
    first, last = defaults.period(events)
    reasons = "; ".join(f"{count:,} {words}" for words, count in left_out.items())
    return InputError(
        f"No event is selected. Left out: {reasons}.\nThe catalog covers {_box(defaults.extent(events))} "
        f"from {moment(first)} to {moment(last)}. Widen [selection], or correct the bounds: their order "
        "is west, south, east, north."
    )


def _accounts(inputs: Inputs, left_out: dict[str, int], selected: int) -> Table:
    files = inputs.catalog.files
    lost = {
        "rows that could not be used": sum(file.rejected.height for file in files),
        "rows merged with another of the same event": sum(f.events for f in files)
        - inputs.catalog.events.height,
    }
    counts = {"rows read": sum(file.rows for file in files)}
    counts |= {words: count for words, count in (lost | left_out).items() if count}
    return Table(
        name="selection",
        title="What became of every row",
        description="From the rows of the catalog files to the selected events.",
        group="Catalog",
        fields=_FIELDS,
        data=frame_of(
            _FIELDS,
            ({"outcome": k, "count": n} for k, n in (counts | {"selected": selected}).items()),
        ),
        printed=("outcome", "count"),
    )


def _notes(scope: Scope, selection: Selection, inputs: Inputs) -> Iterator[str]:
    if count := selection.left_out["no magnitude"]:
        yield f"Left out {counted(count, 'event')} without a magnitude."
    if count := selection.left_out["no depth"]:
        yield f"Left out {counted(count, 'event')} without a depth."
    if count := selection.left_out["blasts"]:
        yield (
            f"Left out {counted(count, 'probable quarry blast')}. Some daytime earthquakes near "
            "quarries go with them."
        )
    if count := int(np.isnan(scope.events.depth_km).sum()):
        yield f'Kept {counted(count, "event")} without a depth. unknown_depth = "drop" leaves them out.'
    if inputs.zones:
        if count := len(inputs.zones.features) - len(scope.zones):
            yield f"Left out {counted(count, 'zone')} outside the region."
        zones_of = np.bincount(
            np.concatenate([z.members for z in scope.zones]), minlength=len(scope.events)
        )
        if count := int((zones_of == 0).sum()):
            yield f"No zone holds {count:,} of the events. They count for the region alone."
        if count := int((zones_of > 1).sum()):
            yield f"Zones overlap at {count:,} of the events. They count in each."
