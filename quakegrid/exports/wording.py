"""What every file says of a result, in the same words."""

from quakegrid.model import Raster, Result
from quakegrid.model.run import SIMULATED, Run


def title(result: Result, run: Run) -> str:
    zone = f", {result.zone}" if isinstance(result, Raster) and result.zone else ""
    return result.title + zone + (" (simulated)" if run.simulated else "")


def abstract(result: Result, run: Run) -> str:
    notice = [SIMULATED] if run.simulated else []
    cautions = [f"Caution: {caution}" for caution in result.cautions]
    return " ".join([*notice, result.description, *cautions, f"Study {run.study}: {run.summary}"])
