"""Three Kafka brokers, each with a second listener that is advertised at the proxy."""

import os
import re
import signal
import subprocess
from pathlib import Path

from harness import Failure, Harness
from wire import metadata

SCRIPT = Path(__file__).resolve().parents[2] / "deploy/scripts/kafka.sh"
NODES = range(3)
PROPERTIES = """\
listeners=PLAINTEXT://127.0.0.1:@PORT@,CONTROLLER://127.0.0.1:@CONTROLLER_PORT@,WORKERS://127.0.0.1:@EXTRA_PORT@
advertised.listeners=PLAINTEXT://127.0.0.1:@PORT@,WORKERS://127.0.0.1:@PROXY_PORT@
listener.security.protocol.map=PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,WORKERS:PLAINTEXT
inter.broker.listener.name=PLAINTEXT
# Or a broker would refuse the records of a partition that the proxy has hidden from the coordinator.
transaction.partition.verification.enable=false
"""


def addresses(ports: list[int]) -> str:
    return ",".join(f"127.0.0.1:{port}" for port in ports)


class Brokers:
    def __init__(self, harness: Harness, home: Path) -> None:
        self.harness, self.home = harness, home
        self.ports: list[int] = []
        # From each advertised port of the workers' listener to the real one.
        self.routes: dict[int, int] = {}

    def start(self) -> None:
        self.home.mkdir()
        properties = self.home / "chaos.properties"
        properties.write_text(PROPERTIES)
        self._script("start", str(len(NODES)), KAFKA_PROPERTIES=str(properties), KAFKA_OWNER=str(os.getpid()))
        for node in NODES:
            self.ports.append(int(self._read(node, "port")))
            real, advertised = re.findall(r"WORKERS://127\.0\.0\.1:(\d+)", self._read(node, "server.properties"))
            self.routes[int(advertised)] = int(real)

    def coordinator(self) -> int:
        return metadata(self.ports[0])["__transaction_state", 0].leader

    def kill(self, node: int) -> None:
        os.kill(int(self._read(node, "pid")), signal.SIGKILL)

    def restart(self, node: int) -> None:
        self._save_log(node)
        self._script("node", str(node))

    def are_in_sync(self) -> bool:
        try:
            views = [metadata(port) for port in self.ports]
        except OSError:
            return False
        return all(view and all(len(each.in_sync) == len(NODES) for each in view.values()) for view in views)

    def stop(self) -> None:
        if any(self.home.glob("*/pid")):
            self._script("stop")
        for node in NODES:
            self._save_log(node)

    def _read(self, node: int, name: str) -> str:
        return (self.home / str(node) / name).read_text()

    def _save_log(self, node: int) -> None:
        """Each start of a node overwrites its log."""
        log = self.home / str(node) / "log"
        if log.exists():
            with (self.harness.logs / f"broker-{node}.log").open("ab") as saved:
                saved.write(log.read_bytes())

    def _script(self, command: str, *arguments: str, **variables: str) -> None:
        line = [str(SCRIPT), command, str(self.home), *arguments]
        if subprocess.run(line, env=os.environ | variables, stdout=subprocess.DEVNULL).returncode:
            raise Failure(f"kafka.sh {command} failed")
