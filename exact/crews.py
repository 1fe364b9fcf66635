"""The user's choice of where LPs are solved: threads, an executor, or a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from exact import checks
from exact.errors import InputError
from exact.run import Crew

CONNECT_SECONDS = 10


def check_choice(workers: Any, executor: Any, scheduler: Any) -> None:
    if sum(choice is not None for choice in (workers, executor, scheduler)) > 1:
        raise InputError("give only one of workers, executor and scheduler")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}")
    if workers is not None:
        checks.whole_number(workers, "workers")


def dask_client(address: str) -> Any:
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"scheduler must be an address such as tcp://127.0.0.1:8786, not {address!r}")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask; install it with: pip install 'heurmolp[dask]'") from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None


@contextmanager
def chosen_crew(workers: Any, executor: Any, scheduler: Any) -> Iterator[Crew]:
    """The caller's own executor is left running."""
    check_choice(workers, executor, scheduler)
    if scheduler is None:
        yield Crew(workers, workers, executor)
        return
    with dask_client(scheduler) as client:
        yield Crew(sum(client.nthreads().values()) or None, None, client.get_executor(pure=False))
