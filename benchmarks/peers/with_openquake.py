"""Hazard curves by OpenQuake's hazardlib."""

from typing import Any

from exchange import answer, timed
from openquake.hazardlib import geo, mfd, pmf, scalerel, site, source, tom, valid
from openquake.hazardlib.calc.filters import IntegrationDistance, SourceFilter
from openquake.hazardlib.calc.hazard_curve import calc_hazard_curves

region = "Active Shallow Crust"
outline = geo.Polygon([geo.Point(*corner) for corner in ((27, 37), (29, 37), (29, 39), (27, 39))])


def curves(places: Any, levels: Any, spacing_km: float) -> Any:
    area = source.AreaSource(
        "a",
        "a",
        region,
        mfd.TruncatedGRMFD(4.5, 7.5, 0.1, 4.5, 1.0),
        2.0,
        scalerel.WC1994(),
        1.5,
        tom.PoissonTOM(50),
        0,
        20,
        pmf.PMF([(1, geo.NodalPlane(90, 60, -90))]),
        pmf.PMF([(1, 10)]),
        outline,
        spacing_km,
    )
    sites = site.SiteCollection([site.Site(geo.Point(*each), vs30=760) for each in places])
    within = SourceFilter(sites, IntegrationDistance.new("200"))
    found = calc_hazard_curves(
        [area],
        within,
        {"PGA": levels.tolist()},
        {region: valid.gsim("AkkarEtAlRjb2014")},
        truncation_level=3,
        investigation_time=50,
    )
    return found["PGA"]


def hazard(sites: Any, levels: Any) -> dict[str, Any]:
    curves([[28, 38]], levels, 50)
    mesh = outline.discretize(10)
    return timed(lambda: curves(sites, levels, 10)) | {"lon": mesh.lons, "lat": mesh.lats}


answer(hazard)
