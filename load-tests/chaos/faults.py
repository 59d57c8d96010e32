"""The kinds of fault, their seeded order, and the time that each takes to heal."""

import random
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from brokers import NODES, Brokers
from harness import PARTITIONS, Failure, Harness
from markers import BILLING, CHANGELOG
from proxy import Fate, Proxy, Trap
from repairs import Kill, Repairs
from workers import Worker

LOSSES = [Fate.LOSE_REQUEST, Fate.LOSE_RESPONSE]


class Faults:
    """Each fault returns once the cluster is whole again, with the seconds that each stage of its recovery took."""

    def __init__(
        self, harness: Harness, brokers: Brokers, proxy: Proxy, workers: list[Worker], repairs: Repairs
    ) -> None:
        self.harness, self.brokers, self.proxy, self.workers = harness, brokers, proxy, workers
        self.repairs = repairs

    def cut_request(self, victim: Worker, _: random.Random) -> dict[str, float]:
        self._catch_commit(victim).release(Fate.LOSE_REQUEST)
        return {"recovery": self.await_health()}

    def cut_response(self, victim: Worker, _: random.Random) -> dict[str, float]:
        self._catch_commit(victim).release(Fate.LOSE_RESPONSE)
        return {"recovery": self.await_health()}

    def kill(self, victim: Worker, chance: random.Random) -> dict[str, float]:
        time.sleep(chance.random())
        victim.kill()
        return self._restart(victim)

    def kill_in_commit(self, victim: Worker, chance: random.Random) -> dict[str, float]:
        self._kill_in_commit(victim, chance)
        return self._restart(victim)

    def wipe(self, victim: Worker, chance: random.Random) -> dict[str, float]:
        self._kill_in_commit(victim, chance)
        victim.wipe()
        return self._restart(victim)

    def terminate(self, victim: Worker, _: random.Random) -> dict[str, float]:
        since = time.monotonic()
        victim.terminate()
        stopping = time.monotonic() - since
        return {"recovery": stopping + self._restart(victim)["recovery"]}

    def pause(self, victim: Worker, chance: random.Random) -> dict[str, float]:
        victim.pause()
        time.sleep(chance.uniform(0.5, 3))
        victim.resume()
        return {"recovery": self.await_health()}

    def freeze(self, victim: Worker, _: random.Random) -> dict[str, float]:
        """The commit that was under way reaches the broker only after another worker has the partition."""
        trap = self._catch_commit(victim)
        victim.pause()
        takeover = self.await_health(without=victim)
        victim.resume()
        trap.release(Fate.PASS)
        return {"takeover": takeover, "rejoin": self.await_health()}

    def lose_worker(self, victim: Worker, chance: random.Random) -> dict[str, float]:
        self._kill_in_commit(victim, chance)
        takeover = self.await_health(without=victim)
        victim.start()
        return {"takeover": takeover, "rejoin": self.await_health()}

    def kill_broker(self, victim: Worker, chance: random.Random) -> dict[str, float]:
        coordinator = self._coordinator()
        return self._kill_node(chance.choice([node for node in NODES if node != coordinator]), victim)

    def kill_coordinator(self, victim: Worker, _: random.Random) -> dict[str, float]:
        return self._kill_node(self._coordinator(), victim)

    def hang_changelog(self, _: Worker, chance: random.Random) -> dict[str, float]:
        """The filler's commit never arrives, so the next fence aborts a changelog whose billing events are visible."""
        first = Kill(spared=0, fate=Fate.LOSE_REQUEST)
        return self._hang({CHANGELOG}, first, chance)

    def hang_billing(self, _: Worker, chance: random.Random) -> dict[str, float]:
        topics = chance.choice([{BILLING}, {BILLING}, {BILLING, CHANGELOG}])
        # Its repair has at least three transactions: the note, the filler and the resend.
        first = Kill(spared=chance.randrange(3), fate=chance.choice(LOSSES))
        return self._hang(topics, first, chance)

    def await_health(self, without: Worker | None = None) -> float:
        """Waits until every partition has committed anew, and the workers are ready and have equal shares."""
        since = time.monotonic()
        workers = [worker for worker in self.workers if worker is not without]
        shares = Counter({worker.name: PARTITIONS // len(workers) for worker in workers})

        def is_healthy() -> bool:
            return Counter(self.proxy.owners(since)) == shares and all(each.readiness() == "ready" for each in workers)

        try:
            self.harness.wait("every partition to commit", is_healthy)
        except Failure as failure:
            states = "".join(f"\n  {worker.name}: {worker.readiness()}" for worker in workers)
            raise Failure(f"{failure}{states}") from None
        return time.monotonic() - since

    def _catch_commit(self, victim: Worker) -> Trap:
        trap = self.proxy.trap(victim.name)
        self.harness.wait(f"a commit of {victim.name}", trap.caught.is_set)
        return trap

    def _kill_in_commit(self, victim: Worker, chance: random.Random) -> None:
        trap = self._catch_commit(victim)
        victim.kill()
        trap.release(chance.choice(LOSSES))

    def _hang(self, topics: set[str], first: Kill, chance: random.Random) -> dict[str, float]:
        # Little of the repair is left after a kill, so the later ones come early.
        later = [Kill(chance.choice([0, 0, 1]), chance.choice(LOSSES)) for _ in range(chance.randrange(3))]
        logged_before = {topic: self.repairs.logged(topic) for topic in topics}
        victim = self.repairs.interrupt(topics, [first, *later])
        stages = self._restart(victim)
        for topic, before in logged_before.items():
            if self.repairs.logged(topic) == before:
                raise Failure(f"a marker of {topic} should be lost, but no worker's log shows a repair")
        return stages

    def _restart(self, victim: Worker) -> dict[str, float]:
        victim.start()
        return {"recovery": self.await_health()}

    def _coordinator(self) -> int:
        self.harness.wait("all replicas to be in sync", self.brokers.are_in_sync)
        return self.brokers.coordinator()

    def _kill_node(self, node: int, committing: Worker) -> dict[str, float]:
        trap = self._catch_commit(committing)
        self.brokers.kill(node)
        trap.release(Fate.PASS)
        recovery = self.await_health()
        self.brokers.restart(node)
        self.harness.wait(f"broker {node} to be in sync", self.brokers.are_in_sync)
        self.await_health()
        return {"recovery": recovery}


@dataclass(frozen=True)
class Kind:
    name: str
    inject: Callable[[Faults, Worker, random.Random], dict[str, float]]
    # How many in a hundred faults.
    weight: int
    # Roughly how long one takes, to pace the feed.
    seconds: float
    # It waits for a transaction with billing events, so the feed must keep spares.
    needs_billing: bool = False


KINDS = [
    Kind("cut-request", Faults.cut_request, 17, 1.5),
    Kind("cut-response", Faults.cut_response, 17, 1.5),
    Kind("kill", Faults.kill, 9, 3),
    Kind("kill-in-commit", Faults.kill_in_commit, 13, 3),
    Kind("wipe", Faults.wipe, 7, 4),
    Kind("terminate", Faults.terminate, 8, 3),
    Kind("pause", Faults.pause, 9, 3),
    Kind("freeze", Faults.freeze, 4, 18),
    Kind("lose-worker", Faults.lose_worker, 2, 18),
    Kind("kill-broker", Faults.kill_broker, 3, 30),
    Kind("kill-coordinator", Faults.kill_coordinator, 3, 30),
    Kind("hang-changelog", Faults.hang_changelog, 4, 8, needs_billing=True),
    Kind("hang-billing", Faults.hang_billing, 4, 8, needs_billing=True),
]


def plan(allowed: list[Kind], count: int, chance: random.Random) -> list[Kind]:
    """Every kind once before any twice, and then by weight, in a random order."""
    counts: dict[Kind, int] = defaultdict(int)
    for _ in range(count):
        counts[min(allowed, key=lambda kind: counts[kind] / kind.weight)] += 1
    kinds = list(Counter(counts).elements())
    chance.shuffle(kinds)
    return kinds
