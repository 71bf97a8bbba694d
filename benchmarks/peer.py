"""A peer in an environment of its own. Their licences keep them out of quakegrid's."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import platformdirs

T = TypeVar("T")

# Each line is one call of pip. OpenQuake's own dependencies include GDAL, which it does not need here.
_INSTALLS = {
    "openquake": [
        "--no-deps openquake.engine==3.26.2",
        "--no-warn-conflicts numpy scipy pandas numba h5py shapely pyproj psutil decorator toml pyzmq "
        "requests docutils matplotlib alpha_shapes h3 pillow fiona geopandas",
    ],
    "pyrocko": ["pyrocko"],
}
_ONE_THREAD = {"OQ_DISTRIBUTE": "no"} | dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


def ask(script: str, job: dict[str, Any]) -> Any:
    """Run `peers/PEER_JOB.py` on one thread."""
    peer = script.partition("_")[0]
    folder = platformdirs.user_cache_path("quakegrid", appauthor=False) / "peers" / peer
    python = folder / "bin" / "python"
    if not (folder / "ready").exists():
        print(f"Installing {peer} in {folder}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        for arguments in _INSTALLS[peer]:
            subprocess.run(
                [python, "-m", "pip", "install", "--quiet", *arguments.split()], check=True
            )
        (folder / "ready").touch()
    command = [python, Path(__file__).parent / "peers" / f"{script}.py"]
    done = subprocess.run(
        command,
        input=json.dumps(job),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
        env=os.environ | _ONE_THREAD,
    )
    return json.loads(done.stdout.splitlines()[-1])


def timed(job: Callable[[], T]) -> tuple[T, float]:
    """The answer, and the CPU seconds of a second run, when the kernels are loaded."""
    job()
    start = time.process_time()
    return job(), time.process_time() - start
