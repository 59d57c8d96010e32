"""One real broker for the whole run, and an installation of meterflow under a fresh prefix for each test."""

import json
import os
import re
import subprocess
import time
import urllib.error
import urllib.request
import uuid
from contextlib import contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 180


def wait_for(what, condition):
    """Returns the first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return value


class Process:
    """A background process, with all its output in a file."""

    def __init__(self, command, log, environment):
        self.log_file = log
        with log.open("w") as out:
            self.child = subprocess.Popen(
                command, cwd=log.parent, env=environment, stdin=subprocess.DEVNULL, stdout=out, stderr=out
            )

    @property
    def log(self):
        return self.log_file.read_text(errors="replace")

    def wait_for(self, what, condition):
        def alive_and_true():
            assert self.child.poll() is None, f"it ended before {what}:\n{self.log}"
            return condition()

        return wait_for(what, alive_and_true)

    def kill(self):
        self.child.kill()
        self.child.wait()


class Worker(Process):
    def get(self, path):
        """The status and the body."""
        address = self.wait_for("its address", lambda: re.search(r"listening on (http://127\.0\.0\.1:\d+)", self.log))
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with direct.open(address[1] + path, timeout=PATIENCE) as answer:
                return answer.status, answer.read().decode()
        except urllib.error.HTTPError as refusal:
            with refusal:
                return refusal.code, refusal.read().decode()

    def ready(self):
        self.wait_for("it is ready", lambda: self.get("/readyz")[0] == 200)
        return self


class Site:
    """An empty folder and a fresh prefix. Commands find `meterflow` on the PATH, and the broker in the environment."""

    def __init__(self, binary, brokers, home):
        self.brokers, self.prefix, self.home = brokers, f"test-{uuid.uuid4().hex[:8]}", home
        self.folder = home / "work"
        self.folder.mkdir()
        (home / "bin").mkdir()
        self.install(binary)
        # Any flag has a variable, so one of the developer's own could point a test at something real.
        self.environment = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith("METERFLOW_") or name == "METERFLOW_CACHE"
        } | {"METERFLOW_BROKERS": brokers, "METERFLOW_PREFIX": self.prefix, "PATH": f"{home}/bin:{os.environ['PATH']}"}
        self.processes = []

    def install(self, binary):
        (self.home / "bin/meterflow").unlink(missing_ok=True)
        (self.home / "bin/meterflow").symlink_to(binary)

    def kill_all(self):
        for process in self.processes:
            process.kill()
            print(f"--- {process.child.args}\n{process.log[-4000:]}")

    def run(self, *command, stdin="", status=0):
        done = subprocess.run(
            command, cwd=self.folder, env=self.environment, input=stdin, capture_output=True, text=True, timeout=600
        )
        assert done.returncode == status, f"{command} gave {done.returncode}:\n{done.stdout}\n{done.stderr}"
        return done

    def meterflow(self, *arguments, **options):
        return self.run("meterflow", *arguments, **options)

    def start(self, *command, kind=Process):
        self.processes.append(kind(command, self.home / f"{len(self.processes)}.log", self.environment))
        return self.processes[-1]

    def worker(self, *arguments, state="state"):
        """A second call with the same state folder is a restart."""
        fixed = ["--state", self.home / state, "--close", "manual", "--listen", "127.0.0.1:0"]
        return self.start("meterflow", "worker", *fixed, *arguments, kind=Worker)

    def publish(self, records, *arguments):
        self.meterflow("publish", *arguments, "-", stdin="".join(json.dumps(record) + "\n" for record in records))

    def settle(self, until, *arguments):
        self.meterflow("close", "--until", until, "--wait", "--timeout", str(PATIENCE), *arguments)

    def events(self, topic, *arguments):
        printed = self.meterflow("events", topic, "--format", "json", *arguments).stdout
        return [json.loads(line) for line in printed.splitlines()]

    def records(self, topic):
        """The committed records of a topic, as another client sees them."""
        from confluent_kafka import OFFSET_BEGINNING, Consumer, KafkaError, TopicPartition

        name, found = f"{self.prefix}.{topic}", []
        settings = {"group.id": "unused", "enable.auto.commit": False, "enable.partition.eof": True}
        consumer = Consumer(settings | {"bootstrap.servers": self.brokers, "isolation.level": "read_committed"})
        try:
            unread = set(consumer.list_topics(name, PATIENCE).topics[name].partitions)
            consumer.assign([TopicPartition(name, partition, OFFSET_BEGINNING) for partition in unread])
            while unread:
                record = consumer.poll(PATIENCE)
                assert record is not None, f"{name} cannot be read to its end"
                if record.error():
                    assert record.error().code() == KafkaError._PARTITION_EOF, record.error()
                    unread.discard(record.partition())
                else:
                    found.append(record)
        finally:
            consumer.close()
        return found


@pytest.fixture(scope="session")
def binary():
    path = os.environ.get("METERFLOW_BINARY", "")
    assert os.path.isfile(path), "METERFLOW_BINARY must name the meterflow binary, as `make test` does"
    return Path(path).resolve()


@contextmanager
def broker(folder, **variables):
    """Gives its address. The variables are those of kafka.sh."""
    script = ROOT / "deploy/scripts/kafka.sh"
    owned = os.environ | {"KAFKA_OWNER": str(os.getpid())} | variables
    try:
        yield subprocess.check_output([script, "start", folder], env=owned, text=True).strip()
    finally:
        subprocess.run([script, "stop", folder], check=True)


@pytest.fixture(scope="session")
def brokers(tmp_path_factory):
    with broker(tmp_path_factory.mktemp("kafka")) as address:
        yield address


@pytest.fixture
def site(binary, brokers, tmp_path):
    """Its topics exist, with two partitions. No worker runs yet."""
    site = Site(binary, brokers, tmp_path)
    site.meterflow("topics", "create", "--partitions", "2")
    yield site
    site.kill_all()
