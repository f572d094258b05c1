"""Calling functions in a child process, so that a crash or a hang costs one call.

The child is a plain subprocess, not a `multiprocessing` child: a user's script needs no main guard, and a
Dask worker may start one.
"""

import contextlib
import faulthandler
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any, Literal, TypeVar

from toolkit.errors import ProcflowError
from toolkit.watch import Watch

__all__ = ["SETUP_SECONDS", "LostCallError", "Sandbox", "tell"]

Value = TypeVar("Value")
_Kind = Literal["news", "returned", "raised", "lost"]

# For work that is not a call's own: starting Python, compiling, drawing.
SETUP_SECONDS = 600

_POLL_SECONDS = 0.05
_START = "import sys; sys.path[:] = sys.argv[1:]; from toolkit.sandbox import serve; serve()"
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"], "1")
_replies: IO[bytes]  # in a child, the pipe to its parent


class LostCallError(ProcflowError):
    """The child died, or ran out of time, before it answered."""

    def __init__(self, message: str, timed_out: bool = False) -> None:
        super().__init__(message)
        self.timed_out = timed_out


class Sandbox:
    """One child at a time, started on first use and again after it is lost. For one calling thread."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._log: IO[bytes] | None = None
        self._closed = False

    def __enter__(self) -> "Sandbox":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
        self._discard()

    @property
    def running(self) -> bool:
        return self._child is not None and self._child.poll() is None

    def call(
        self,
        time_limit: float,
        function: Callable[..., Value],
        *arguments: Any,
        watch: Watch | None = None,
        hear: Callable[[Any], None] = lambda news: None,
    ) -> Value:
        """`function(*arguments)`, or its exception. All of these must pickle.

        The time limit counts from the start of the function; a `watch` ends the call at any stage. `hear` is
        given whatever the function passes to `tell`.
        """
        request = pickle.dumps((time_limit, function, arguments))
        child = self._child if self._child and self.running else self._start()
        kind, value, started = "news", None, time.monotonic()
        with _killed_on_expiry(child, watch):
            try:
                for kind, value in _messages(child, request):
                    if kind == "news":
                        hear(value)
            finally:
                if kind == "news":  # the answer would otherwise be taken for that of the next call
                    _kill(child)
        if kind == "returned":
            return value  # type: ignore[return-value]
        if kind == "raised":
            raise value  # type: ignore[misc]
        raise self._loss(child, time_limit, time.monotonic() - started, stopped=bool(watch and watch.expired))

    def close(self) -> None:
        """End the child for good. Any thread may do this; a call under way raises `InterruptedError`."""
        self._closed = True
        if child := self._child:
            _kill(child)

    def _loss(
        self, child: subprocess.Popen[bytes], limit: float, spent: float, *, stopped: bool
    ) -> Exception:
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(1)
        child.kill()  # it may have lived on after a garbled reply
        reason = (
            f"no answer in {limit:g} s" if spent >= limit else f"the process ended with status {child.wait()}"
        )
        error = LostCallError(
            "stopped" if stopped else reason + self._last_place(), stopped or spent >= limit
        )
        self._discard()
        self._refuse_if_closed()
        return error

    def _refuse_if_closed(self) -> None:
        if self._closed:
            raise InterruptedError("the sandbox is closed")

    def _start(self) -> subprocess.Popen[bytes]:
        self._discard()
        self._refuse_if_closed()
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the child
        root = str(Path(__file__).parents[1])  # on the path only as "" perhaps, and the folder may change
        self._child = child = subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, sys.path), root],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=_ONE_THREAD | dict(os.environ),
            start_new_session=True,  # Ctrl-C is the caller's to handle
        )
        if self._closed:
            child.kill()
        return child

    def _last_place(self) -> str:
        """Where the child was, from the traceback that it wrote as it died."""
        assert self._log
        self._log.seek(max(0, os.fstat(self._log.fileno()).st_size - 20_000))
        _, found, frames = self._log.read().decode(errors="replace").rpartition("(most recent call first):\n")
        return f", at {frames.splitlines()[0].strip()}" if found and frames else ""

    def _discard(self) -> None:
        for stream in (self._child.stdin, self._child.stdout, self._log) if self._child else ():
            with contextlib.suppress(OSError):
                assert stream
                stream.close()
        self._child = self._log = None


def _messages(child: subprocess.Popen[bytes], request: bytes) -> Iterator[tuple[_Kind, Any]]:
    """Send the request, and yield what comes back: any news, and then how the call ended."""
    assert child.stdin and child.stdout
    try:
        pickle.dump(request, child.stdin)
        child.stdin.flush()
        while (message := pickle.load(child.stdout))[0] == "news":
            yield message
    except Exception:  # the pipe closed, or held something that does not unpickle here
        message = "lost", None
    yield message


@contextlib.contextmanager
def _killed_on_expiry(child: subprocess.Popen[bytes], watch: Watch | None) -> Iterator[None]:
    """Only a watch needs a thread, which costs as much as a small call."""
    if watch is None:
        yield
        return
    ended = threading.Event()

    def guard() -> None:
        while not watch.expired:
            if ended.wait(_POLL_SECONDS):
                return
        _kill(child)

    (thread := threading.Thread(target=guard, daemon=True)).start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def _kill(child: subprocess.Popen[bytes]) -> None:
    child.kill()
    child.wait()


def tell(news: object) -> None:
    """In a child: pass something to the caller's `hear`, and go on."""
    _send(pickle.dumps(("news", news)))


def serve() -> None:
    """The child's loop."""
    global _replies
    source, _replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Whatever a function or a solver prints or reads must keep clear of the two pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # with no handler, compiled calls need no guard
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(source, requests), daemon=True).start()
    while True:
        _send(_answer(requests.get()))


def _listen(source: IO[bytes], requests: queue.SimpleQueue[bytes]) -> None:
    """Ends the child when its input closes, as it does even if the parent is killed."""
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            requests.put(pickle.load(source))
    os._exit(1)


def _answer(request: bytes) -> bytes:
    try:
        time_limit, function, arguments = pickle.loads(request)
        if time_limit < math.inf:
            # This watchdog needs no interpreter lock, so it also ends a solver that is stuck in C.
            faulthandler.dump_traceback_later(min(max(time_limit, 1e-3), 1e9), exit=True)
        try:
            value = function(*arguments)
        finally:
            faulthandler.cancel_dump_traceback_later()
        return pickle.dumps(("returned", value))
    except ProcflowError as error:
        return pickle.dumps(("raised", error))
    except Exception as error:
        return pickle.dumps(("raised", ProcflowError(f"{type(error).__name__}: {error}")))


def _send(message: bytes) -> None:
    _replies.write(message)
    _replies.flush()
