"""The one package that talks to Dask."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from quakegrid.analytics.parallel.cluster import DaskCluster

Progress = Callable[[str, int, int], None]
"""Called with a label, the number of tasks done, and the number in all."""


def no_progress(label: str, done: int, total: int) -> None:
    """Show nothing."""


@dataclass(frozen=True, eq=False)
class Task:
    """The call `function(shared, *arguments)`. On a cluster, `shared` goes to each worker once."""

    function: Callable[..., Any]
    shared: object
    arguments: tuple[object, ...] = ()

    def __call__(self) -> Any:
        return self.function(self.shared, *self.arguments)


@dataclass(frozen=True, kw_only=True)
class Executor:
    """Runs tasks on local threads, or on a `cluster`.

    Neither `workers` nor `tile_nodes`, the number of grid nodes in one task, changes a result.
    """

    workers: int | None = None
    tile_nodes: int = 1024
    cluster: "DaskCluster | None" = None
    progress: Progress = no_progress

    def run(self, label: str, tasks: Sequence[Task]) -> list[Any]:
        """The tasks' results, in the tasks' order."""
        done = count()

        def advance(*_: object) -> None:
            self.progress(label, next(done), len(tasks))

        advance()
        return (
            self.cluster.run(tasks, advance) if self.cluster else self._on_threads(tasks, advance)
        )

    def _on_threads(self, tasks: Sequence[Task], advance: Callable[..., None]) -> list[Any]:
        from dask.threaded import get

        # Dask starts unrelated tasks from the highest key down, and the longest are given first.
        graph = {("task", -number): (task,) for number, task in enumerate(tasks)}
        callbacks = [(None, None, None, advance, None)]
        return list(
            get(graph, list(graph), num_workers=self.workers, callbacks=callbacks, chunksize=1)
        )


@contextmanager
def cluster_at(address: str | None) -> Iterator["DaskCluster | None"]:
    """The cluster whose scheduler is at `address`, or None if there is no address."""
    if address is None:
        yield None
        return
    from quakegrid.analytics.parallel.cluster import DaskCluster, connect

    with connect(address) as client:
        yield DaskCluster(client, address)
