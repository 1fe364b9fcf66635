"""Where calls run: on this machine, in the caller's executor, or on a Dask cluster."""

import secrets
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from typing import Any, NamedTuple

from exact.crews import CONNECT_SECONDS, check_choice, dask_client
from exact.jit.threads import cores
from heurmolp.studies.processes import Outcome, dismiss, isolated
from heurmolp.studies.records import CRASHED

_MOST_PENDING = 1000  # each call carries its model


class Call(NamedTuple):
    tag: Any  # stays with the caller
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    timeout: float | None = None


class Workers:
    def __init__(self, executor: Executor) -> None:
        self.executor, self.team = executor, secrets.token_hex(8)
        self.pending: dict[Future[Outcome], Any] = {}

    def outcomes(self, calls: Iterable[Call]) -> Iterator[tuple[Any, Outcome]]:
        """Each call's tag and outcome, as they end."""
        waiting = iter(calls)
        while True:
            for call in islice(waiting, _MOST_PENDING - len(self.pending)):
                self.pending[self._submit(call)] = call.tag
            if not self.pending:
                return
            wait(self.pending, timeout=1, return_when=FIRST_COMPLETED)
            for future in [future for future in self.pending if future.done()]:  # wait overlooks cancelled ones
                try:
                    outcome = future.result()
                except Exception as error:
                    outcome = Outcome(None, CRASHED, f"the executor lost the run ({type(error).__name__}: {error})")
                yield self.pending.pop(future), outcome

    def stop(self) -> None:
        for future in self.pending:
            future.cancel()
        dismiss(self.team)

    def _submit(self, call: Call) -> Future[Outcome]:
        try:
            return self.executor.submit(isolated, self.team, *call[1:])
        except Exception as error:  # a broken executor
            refused: Future[Outcome] = Future()
            refused.set_exception(error)
            return refused


@contextmanager
def open_workers(workers: int | None, executor: Executor | None, scheduler: str | None) -> Iterator[Workers]:
    """The caller's executor is left running."""
    check_choice(workers, executor, scheduler)
    with ExitStack() as stack:
        if scheduler is not None:
            client = stack.enter_context(dask_client(scheduler))
            opened = Workers(client.get_executor(pure=False))
            stack.callback(_dismiss_remotely, client, opened.team)
        elif executor is not None:
            opened = Workers(executor)
        else:
            count = workers or cores()
            opened = Workers(stack.enter_context(ThreadPoolExecutor(count)))
        stack.callback(opened.stop)
        yield opened


def _dismiss_remotely(client: Any, team: str) -> None:
    with suppress(Exception):  # the cluster may be gone, and idle children end by themselves
        if client.status == "running":
            client.run(dismiss, team, on_error="ignore", callback_timeout=CONNECT_SECONDS)
