"""One worker, through all its lives."""

import re
import shutil
import signal
from http.client import HTTPConnection, HTTPException
from pathlib import Path

from harness import Harness


class Worker:
    def __init__(self, harness: Harness, name: str, state: Path, brokers: str) -> None:
        self.harness, self.name, self.state, self.brokers = harness, name, state, brokers
        self._log = harness.logs / f"{name}.log"
        self._log.touch()
        harness.revivers[name] = self.start
        self.start()

    def start(self) -> None:
        self._log_start = self._log.stat().st_size
        self._port: int | None = None
        arguments = ["worker", "--brokers", self.brokers, "--listen", "127.0.0.1:0", "--state", str(self.state)]
        # The client id tells the proxy whose commit it sees.
        arguments += ["--close", "manual", "--instance-id", self.name, "-X", f"client.id={self.name}"]
        self._process = self.harness.watched[self.name] = self.harness.spawn(self.name, arguments)

    def kill(self) -> None:
        self._unwatch()
        self._process.kill()
        self._process.wait()

    def terminate(self) -> None:
        self._unwatch()
        self._process.terminate()
        self.harness.finish(self.name, self._process)

    def pause(self) -> None:
        self._process.send_signal(signal.SIGSTOP)

    def resume(self) -> None:
        self._process.send_signal(signal.SIGCONT)

    def wipe(self) -> None:
        shutil.rmtree(self.state)

    def log_lines(self) -> list[str]:
        return self._log.read_text(errors="replace").splitlines()

    def readiness(self) -> str:
        """`ready`, or why not."""
        if self._port is None:
            found = re.search(rb"listening on http://127\.0\.0\.1:(\d+)\D", self._log.read_bytes()[self._log_start :])
            if not found:
                return "not listening"
            self._port = int(found[1])
        connection = HTTPConnection("127.0.0.1", self._port, timeout=5)
        try:
            connection.request("GET", "/readyz")
            response = connection.getresponse()
            return "ready" if response.status == 200 else response.read().decode().strip()
        except (OSError, HTTPException) as error:
            return f"no answer: {error}"
        finally:
            connection.close()

    def _unwatch(self) -> None:
        self.harness.check()
        del self.harness.watched[self.name]
