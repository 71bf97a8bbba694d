"""What the peers' scripts share. Each runs in its peer's own environment: JSON in, JSON out."""

import json
import resource
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np


def answer(*jobs: Callable[..., dict[str, Any]]) -> None:
    """Do the job that the command line names."""
    given = {k: np.array(v) if isinstance(v, list) else v for k, v in json.load(sys.stdin).items()}
    found = next(job for job in jobs if job.__name__ == sys.argv[1])(**given)
    found["gb"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(json.dumps(found, default=np.ndarray.tolist))


def timed(job: Callable[[], Any]) -> dict[str, Any]:
    start = time.process_time()
    return {"found": job(), "seconds": time.process_time() - start}
