"""Start `program.py` when there is work for it, and stop it when there has been none."""

import atexit
import json
import os
import queue
import subprocess
import sys
import threading
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import IO, Literal, cast

from epiwidgets.core.printable import printable

#: It holds over 100 MB, and a kernel or a server may never need it again.
_IDLE_SECONDS = 30.0
#: Each read waits for the GIL, so an answer should take few.
_BUFFER_BYTES = 1 << 20


class Process:
    """One thread does the talking, so that no interrupt parts a request from its answer."""

    def __init__(self) -> None:
        self._forget()
        atexit.register(self._stop)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget)

    def ask(self, wanted: Literal["svg", "vega", "bundle"], source: object) -> Future[str | None]:
        """The answer is None if the source is invalid, or crashes the program."""
        answer: Future[str | None] = Future()
        self._requests.put((f"{json.dumps([wanted, printable(source)])}\n".encode(), answer))
        if self._has_thread.acquire(blocking=False):
            threading.Thread(target=self._serve, daemon=True).start()
        return answer

    def _forget(self) -> None:
        self._requests: queue.SimpleQueue[tuple[bytes, Future[str | None]]] = queue.SimpleQueue()
        self._has_thread = threading.Lock()
        self._running: subprocess.Popen[bytes] | None = None

    def _serve(self) -> None:
        while True:
            patience = _IDLE_SECONDS if self._running else None
            try:
                request, answer = self._requests.get(timeout=patience)
            except queue.Empty:
                self._stop()
                continue
            try:
                answer.set_result(self._exchange(request))
            except (OSError, ValueError) as error:
                self._stop()
                answer.set_exception(error)

    def _exchange(self, request: bytes) -> str | None:
        if self._running is None or self._running.poll() is not None:
            command = [sys.executable, "-P", str(Path(__file__).with_name("program.py"))]
            pipe = subprocess.PIPE
            self._running = subprocess.Popen(
                command, _BUFFER_BYTES, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
            )
        requests, answers = cast(list[IO[bytes]], [self._running.stdin, self._running.stdout])
        with suppress(BrokenPipeError):
            requests.write(request)
            requests.flush()
        for line in answers:
            if line.startswith(b"="):
                answer: str | None = json.loads(line[1:])
                return answer
        self._stop()
        return None

    def _stop(self) -> None:
        running, self._running = self._running, None
        if running is not None:
            # Closing its input is not enough, if a process forked from this one holds that too.
            with suppress(BrokenPipeError), running:
                running.kill()
