"""TLC's distributed engine: one server, and workers here or elsewhere."""

import socket
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack
from typing import NamedTuple

from auxtransform.errors.diagnostics import NoVerdictError
from auxtransform.tlc import process
from auxtransform.tlc.discovery import Tools
from auxtransform.tlc.output import Output, Verdict
from auxtransform.tlc.process import Surroundings
from auxtransform.tlc.runner import Job, Run, Runner, Watcher

LOOPBACK = "127.0.0.1"
_SERVER = "tlc2.tool.distributed.TLCServer"
_SERVER_IS_READY = 7000


class Cluster(NamedTuple):
    local_workers: int
    address: str | None  # at which workers reach this machine; None leaves it to Java
    port: int
    patience: float  # seconds without progress before giving up


def _options(address: str | None, port: int) -> list[str]:
    named = [f"-Djava.rmi.server.hostname={address}"] if address else []
    return [*named, f"-D{_SERVER}.port={port}"]


def _worker(tools: Tools, host: str, port: int) -> AbstractContextManager[process.Process]:
    options = _options(_own_address_towards(host, port), port)
    return process.java(tools, options, ["tlc2.tool.distributed.TLCWorker", host], Surroundings())


def _own_address_towards(host: str, port: int) -> str:
    """The server calls its workers back, and Java's own guess is often a loopback address."""
    try:
        family, kind, _, _, target = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
        with socket.socket(family, kind) as probe:
            probe.connect(target)  # only picks a route; nothing is sent
            return str(probe.getsockname()[0])
    except (OSError, UnicodeError) as error:
        raise NoVerdictError(f"cannot reach {host}: {error}", remedy="Check the name.") from None


def serve(runner: Runner, job: Job, cluster: Cluster, extra: Sequence[str], watch: Watcher) -> Run:
    """The server's exit code says nothing, and it skips liveness without saying so."""
    options = [*_options(cluster.address, cluster.port), f"-D{_SERVER}.report=1000"]
    arguments = [_SERVER, *runner.arguments(job), *extra, job.module.stem]
    with ExitStack() as stack:
        workers: list[process.Process] = []
        progress = (0, time.monotonic())

        def watch_workers(output: Output) -> tuple[Verdict, str] | None:
            nonlocal progress
            if _SERVER_IS_READY not in output.codes or output.generated != progress[0]:
                progress = (output.generated, time.monotonic())
            while _SERVER_IS_READY in output.codes and len(workers) < cluster.local_workers:
                workers.append(stack.enter_context(_worker(runner.tools, LOOPBACK, cluster.port)))
            if time.monotonic() - progress[1] > cluster.patience:
                return "timeout", f"no worker has made progress for {cluster.patience:g} s"
            return watch(output)

        surroundings = job.surroundings._replace(folder=job.module.parent)
        server = process.java(runner.tools, options, arguments, surroundings)
        return runner.follow(stack.enter_context(server), watch_workers)


def work(
    tools: Tools, host: str, port: int, timeout: float | None, say: Callable[[str], None]
) -> None:
    """Serves one check, and waits for it if it has not begun."""
    start, has_served = time.monotonic(), False
    with _worker(tools, host, port) as worker:
        code = None
        while code is None:
            code = worker.wait(0.1)
            for line in worker.new_lines():
                has_served |= "work completed" in line
                say(line)
            if code is None and timeout and time.monotonic() - start > timeout:
                raise NoVerdictError(f"the check at {host}:{port} did not end in {timeout:g} s")
    if not has_served:
        remedy = "Both sides need the same jar, and each must be able to reach the other."
        raise NoVerdictError(f"the worker stopped before the check did (exit {code})", None, remedy)
