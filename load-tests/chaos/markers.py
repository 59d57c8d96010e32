"""Makes running brokers lose a commit's marker, by naming a decoy topic to the transaction coordinator."""

import threading
from collections import defaultdict
from dataclasses import dataclass, field

from wire import AddPartitions, EndTxn, ask, encode_text

# The two have the same length, so that swapping them moves nothing else in a frame.
PREFIX, DECOY_PREFIX = "meterflow", "decoyflow"
BILLING, CHANGELOG = f"{PREFIX}.billing", f"{PREFIX}.changelog"
DECOYS = {topic: topic.replace(PREFIX, DECOY_PREFIX) for topic in (BILLING, CHANGELOG)}


def without_decoys(response: bytes) -> bytes:
    for topic, decoy in DECOYS.items():
        response = response.replace(encode_text(decoy), encode_text(topic))
    return response


@dataclass
class Transaction:
    topics: set[str] = field(default_factory=set)
    # The requests that were diverted, as the worker sent them.
    originals: list[bytes] = field(default_factory=list)


class MarkerLoss:
    """Loses these topics' markers in one transaction: the next to commit billing events, on any partition.

    A transaction may add its changelog before it shows that it bills. So each is diverted at first, and all but the
    chosen one get their real partitions back before they end.
    """

    def __init__(self, topics: set[str]) -> None:
        self.topics = topics
        self.chosen: EndTxn | None = None
        self.error: str | None = None
        self._is_confirmed = False
        self._open: dict[int, Transaction] = defaultdict(Transaction)
        self._lock = threading.Lock()

    def divert(self, adding: AddPartitions, request: bytes) -> bytes:
        """Returns the request to send instead."""
        with self._lock:
            if self.chosen:
                return request
            transaction = self._open[adding.partition]
            transaction.topics |= adding.topics
            if self.topics & adding.topics:
                transaction.originals.append(request)
        for topic in self.topics:
            request = request.replace(encode_text(topic), encode_text(DECOYS[topic]))
        return request

    def before_end(self, ending: EndTxn, coordinator_port: int) -> None:
        with self._lock:
            transaction = self._open.pop(ending.partition, Transaction())
            fits = ending.commits and transaction.topics >= self.topics | {BILLING}
            if fits and not self.chosen:
                self.chosen = ending
                return
            for request in transaction.originals:
                self._add_after_all(request, coordinator_port)

    def confirm(self, ending: EndTxn) -> None:
        if ending == self.chosen:
            self._is_confirmed = True

    def is_done(self) -> bool:
        """Not while another transaction is diverted, as a kill would leave that one hanging too."""
        with self._lock:
            return self._is_confirmed and not any(each.originals for each in self._open.values())

    def _add_after_all(self, request: bytes, coordinator_port: int) -> None:
        try:
            if errors := AddPartitions.errors(ask(coordinator_port, request)):
                self.error = f"Kafka's error codes {errors}"
        except OSError as error:
            self.error = str(error)
