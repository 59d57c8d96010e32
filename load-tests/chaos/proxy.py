"""A TCP proxy between the workers and the brokers, which sees every transaction and can interfere with one."""

import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, auto

from harness import PARTITIONS
from markers import MarkerLoss, without_decoys
from wire import AddOffsets, AddPartitions, EndTxn, parse_request, read_frame, send_frame


class Fate(Enum):
    PASS = auto()
    LOSE_REQUEST = auto()
    LOSE_RESPONSE = auto()


@dataclass
class Trap:
    """Catches an EndTxn request, and holds it until it is given a fate."""

    # How many to let by first.
    spared: int = 0
    # What was caught, and whether its transaction commits consumer offsets.
    ending: EndTxn | None = None
    has_offsets: bool = False
    caught: threading.Event = field(default_factory=threading.Event)
    released: threading.Event = field(default_factory=threading.Event)
    fate: Fate = Fate.PASS

    def release(self, fate: Fate) -> None:
        self.fate = fate
        self.released.set()


@dataclass
class Pending:
    """One connection's requests whose responses matter, by correlation id."""

    endings: dict[bytes, tuple[EndTxn, float, Fate]] = field(default_factory=dict)
    diverted: set[bytes] = field(default_factory=set)


def in_background(work: Callable[..., None], *arguments: object) -> None:
    threading.Thread(target=work, args=arguments, daemon=True).start()


class Proxy:
    def __init__(self, routes: dict[int, int]) -> None:
        """`routes` maps each port to listen on to its broker's."""
        self.confirmed = 0
        self.marker_loss: MarkerLoss | None = None
        self._lock = threading.Lock()
        self._client_traps: dict[str, Trap] = {}
        self._partition_traps: dict[int, Trap] = {}
        # The partitions whose open transaction commits consumer offsets.
        self._with_offsets: set[int] = set()
        # For each partition, when its last confirmed commit was asked for, and by whom.
        self._latest: dict[int, tuple[float, str]] = {}
        for port, target in routes.items():
            in_background(self._accept, socket.create_server(("127.0.0.1", port)), target)

    def trap(self, client: str) -> Trap:
        """For the client's next commit."""
        self._client_traps[client] = trap = Trap()
        return trap

    def trap_partition(self, partition: int, spared: int) -> Trap:
        """For a commit or an abort, whoever sends it."""
        self._partition_traps[partition] = trap = Trap(spared)
        return trap

    def owners(self, since: float) -> list[str]:
        """Who commits for each partition. Empty until all of them have committed since then."""
        with self._lock:
            owners = [client for asked, client in self._latest.values() if asked > since]
        return owners if len(owners) == PARTITIONS else []

    def _accept(self, listener: socket.socket, target: int) -> None:
        while True:
            in_background(self._serve, listener.accept()[0], target)

    def _serve(self, client: socket.socket, target: int) -> None:
        with suppress(OSError), client, socket.create_connection(("127.0.0.1", target)) as broker:
            for end in client, broker:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            pending = Pending()
            in_background(self._pass_responses, broker, client, pending)
            try:
                self._pass_requests(client, broker, pending)
            finally:
                # The broker still reads what was forwarded, and its close then ends the other thread.
                broker.shutdown(socket.SHUT_WR)
                client.shutdown(socket.SHUT_RDWR)

    def _pass_requests(self, client: socket.socket, broker: socket.socket, pending: Pending) -> None:
        with client.makefile("rb") as requests:
            while True:
                request = read_frame(requests)
                correlation, loss = request[4:8], self.marker_loss
                match parse_request(request):
                    case AddPartitions() as adding if loss:
                        request = loss.divert(adding, request)
                        pending.diverted.add(correlation)
                    case AddOffsets(partition):
                        self._with_offsets.add(partition)
                    case EndTxn() as ending:
                        asked = time.monotonic()
                        if loss:
                            loss.before_end(ending, broker.getpeername()[1])
                        fate = self._await_fate(ending)
                        if fate is Fate.LOSE_REQUEST:
                            return
                        pending.endings[correlation] = ending, asked, fate
                send_frame(broker, request)

    def _await_fate(self, ending: EndTxn) -> Fate:
        has_offsets = ending.partition in self._with_offsets
        self._with_offsets.discard(ending.partition)
        trap = self._take_trap(ending)
        if not trap:
            return Fate.PASS
        trap.ending, trap.has_offsets = ending, has_offsets
        trap.caught.set()
        trap.released.wait()
        return trap.fate

    def _take_trap(self, ending: EndTxn) -> Trap | None:
        with self._lock:
            trap = self._partition_traps.get(ending.partition)
            if not trap:
                return self._client_traps.pop(ending.client, None) if ending.commits else None
            if trap.spared:
                trap.spared -= 1
                return None
            return self._partition_traps.pop(ending.partition)

    def _pass_responses(self, broker: socket.socket, client: socket.socket, pending: Pending) -> None:
        with suppress(OSError), broker.makefile("rb") as responses:
            while True:
                response = read_frame(responses)
                correlation = response[:4]
                if correlation in pending.diverted:
                    pending.diverted.remove(correlation)
                    response = without_decoys(response)
                if awaited := pending.endings.pop(correlation, None):
                    ending, asked, fate = awaited
                    if fate is Fate.LOSE_RESPONSE:
                        break
                    if ending.commits and ending.is_confirmed_by(response):
                        self._confirm(ending, asked)
                send_frame(client, response)
        with suppress(OSError):
            client.shutdown(socket.SHUT_RDWR)

    def _confirm(self, commit: EndTxn, asked: float) -> None:
        with self._lock:
            self.confirmed += 1
            self._latest[commit.partition] = asked, commit.client
        if loss := self.marker_loss:
            loss.confirm(commit)
