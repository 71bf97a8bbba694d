"""A peer in an environment of its own. Their licences keep them out of quakegrid's."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

# Each line is one call of pip. OpenQuake's own dependencies include GDAL, which it does not need here.
_INSTALLS = {
    "bruces": ["bruces==0.5.0 scikit-learn"],
    "seismostats": ["seismostats==1.0.1 scipy==1.17.1"],
    "openquake": [
        "--no-deps openquake.engine==3.26.2",
        "--no-warn-conflicts numpy scipy pandas numba h5py shapely pyproj psutil decorator toml pyzmq "
        "requests docutils matplotlib alpha_shapes h3 pillow fiona geopandas",
    ],
    "pyrocko": ["pyrocko"],
}
ONE_THREAD = {"OQ_DISTRIBUTE": "no"} | dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


def ask(peer: str, job: str, **given: Any) -> dict[str, Any]:
    """Call the function `job` of `peers/with_PEER.py`."""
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
    done = subprocess.run(
        [python, "-W", "ignore", Path(__file__).parent / "peers" / f"with_{peer}.py", job],
        input=json.dumps(given, default=np.ndarray.tolist),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    answer = json.loads(done.stdout.splitlines()[-1])
    return {
        key: np.array(value) if isinstance(value, list) else value for key, value in answer.items()
    }
