"""The one module that talks to Dask."""

import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from quakegrid.errors import InputError

if TYPE_CHECKING:
    from distributed import Client

T = TypeVar("T")

Progress = Callable[[str, int, int], None]
"""Called with a label, the number of tasks done, and the number in all."""


def no_progress(label: str, done: int, total: int) -> None:
    """Show nothing."""


@dataclass(frozen=True, eq=False)
class Task:
    """The call `function(shared, *arguments)`. Tasks that share one object send it only once."""

    function: Callable[..., Any]
    shared: object
    arguments: tuple[object, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Executor:
    """Runs tasks on local threads, or on a cluster through `client`.

    Neither `workers` nor `tile_nodes`, the number of grid nodes in one task, changes a result.
    """

    workers: int | None = None
    tile_nodes: int = 1024
    client: "Client | None" = None
    progress: Progress = no_progress

    def run(self, label: str, tasks: Sequence[Task]) -> list[Any]:
        """The tasks' results, in the tasks' order."""
        from dask.delayed import delayed

        # Explicit names keep Dask from hashing the catalog's arrays to make its own.
        batch = uuid.uuid4().hex
        shared = {
            key: delayed(value, name=f"shared-{batch}-{key}", traverse=False)
            for key, value in {id(task.shared): task.shared for task in tasks}.items()
        }
        calls = [
            delayed(task.function)(
                shared[id(task.shared)], *task.arguments, dask_key_name=f"task-{batch}-{number}"
            )
            for number, task in enumerate(tasks)
        ]
        done = 0

        def advance() -> None:
            nonlocal done
            done += 1
            self.progress(label, done, len(calls))

        self.progress(label, 0, len(calls))
        if self.client is None:
            return _on_threads(calls, self.workers, advance)
        return _on_cluster(calls, self.client, advance)


def _on_threads(calls: list[Any], workers: int | None, advance: Callable[[], None]) -> list[Any]:
    from dask.base import compute

    keys = {call.key for call in calls}

    def after_task(key: str, *_: object) -> None:
        if key in keys:
            advance()

    callbacks = [(None, None, None, after_task, None)]
    return list(compute(*calls, scheduler="threads", num_workers=workers, callbacks=callbacks))


def _on_cluster(calls: list[Any], client: "Client", advance: Callable[[], None]) -> list[Any]:
    from distributed import as_completed

    futures = client.compute(calls)
    for _ in as_completed(futures, loop=client.loop):
        advance()
    return list(client.gather(futures))


@contextmanager
def cluster_client(address: str | None) -> Iterator["Client | None"]:
    """A connection to the Dask scheduler at `address`, or None if there is no address."""
    if address is None:
        yield None
        return
    from distributed import Client

    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Check the address (tcp://HOST:8786), "
            "or leave out --scheduler to compute on this machine."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=30)
        except TimeoutError as error:
            raise InputError(
                f"The Dask scheduler at {address} has no workers. Start one: dask worker {address}"
            ) from error
        yield client
