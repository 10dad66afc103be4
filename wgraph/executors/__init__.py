"""Where tasks run: in this process, in local worker processes, or on a Dask cluster."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager

from wgraph.core.runtime.arguments import core_count
from wgraph.executors.tasks import Executor, Failure, InProcess, naming

__all__ = ["Executor", "Failure", "InProcess", "naming", "open_executor"]


@contextmanager
def open_executor(
    jobs: int | None = None, scheduler: str | None = None, *, in_process: bool | None = None
) -> Iterator[Executor]:
    """An executor, whose workers are let go when the block ends.

    Args:
        jobs: How many cores to keep busy. Default: all, of this machine or of the cluster.
        scheduler: The address of a Dask scheduler, which then runs every task.
        in_process: Whether to run tasks here one after another, each with `jobs` threads,
            instead of in workers. Default: when there is one job.
    """
    cores = core_count(jobs)
    if scheduler is not None:
        from wgraph.executors.cluster import Cluster

        with closing(Cluster(scheduler, jobs)) as cluster:
            yield cluster
    elif cores == 1 if in_process is None else in_process:
        yield InProcess(cores)
    else:
        from wgraph.executors.local import LocalWorkers

        with closing(LocalWorkers(cores)) as workers:
            yield workers
