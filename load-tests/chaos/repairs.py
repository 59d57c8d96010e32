"""Leaves a transaction hanging, and kills the worker while it repairs that."""

from dataclasses import dataclass

from feed import Feed
from harness import Failure, Harness, say
from markers import MarkerLoss
from proxy import Fate, Proxy
from wire import EndTxn
from workers import Worker

REPAIR_WORDS = "left a transaction hanging"


@dataclass(frozen=True)
class Kill:
    # How many of the partition's transactions may end first.
    spared: int
    fate: Fate


class Repairs:
    def __init__(self, harness: Harness, proxy: Proxy, feed: Feed, workers: list[Worker]) -> None:
        self.harness, self.proxy, self.feed = harness, proxy, feed
        self.workers = {worker.name: worker for worker in workers}
        self.kills = self.kills_inside = 0

    def interrupt(self, topics: set[str], kills: list[Kill]) -> Worker:
        """Loses a marker of each topic, and then makes the kills. Returns the worker that is left dead."""
        commit = self._lose_markers(topics)
        say(f"    {commit.client} lost the marker of {' and '.join(sorted(topics))} [{commit.partition}]")
        victim = self.workers[commit.client]
        # By itself, it would wait 20 s for the marker.
        victim.kill()
        inside_before = self.kills_inside
        for kill in kills:
            victim = self._start_and_kill(victim, commit.partition, kill)
        if self.kills_inside == inside_before:
            raise Failure(f"no kill fell inside a repair of partition {commit.partition}")
        return victim

    def logged(self, topic: str) -> int:
        """How many repairs of this topic the workers have begun."""
        lines = (line for worker in self.workers.values() for line in worker.log_lines())
        return sum(REPAIR_WORDS in line and topic in line for line in lines)

    def _lose_markers(self, topics: set[str]) -> EndTxn:
        loss = self.proxy.marker_loss = MarkerLoss(topics)
        self.feed.needs_billing = True
        self.harness.wait("a commit of billing events", lambda: loss.is_done() or loss.error is not None)
        self.feed.needs_billing = False
        self.proxy.marker_loss = None
        if loss.error or not loss.chosen:
            raise Failure(f"the proxy could not undo a diversion: {loss.error}")
        return loss.chosen

    def _start_and_kill(self, dead: Worker, partition: int, kill: Kill) -> Worker:
        trap = self.proxy.trap_partition(partition, kill.spared)
        dead.start()
        self.harness.wait(f"a transaction of partition {partition}", trap.caught.is_set)
        assert trap.ending
        # After a slow start, another worker has the partition.
        victim = self.workers[trap.ending.client]
        victim.kill()
        trap.release(kill.fate)

        # A repair consumes no input, and every other transaction commits offsets.
        is_inside = not trap.has_offsets
        self.kills += 1
        self.kills_inside += is_inside
        place = "inside" if is_inside else "after"
        ending = "a commit" if trap.ending.commits else "an abort"
        lost = "request" if kill.fate is Fate.LOSE_REQUEST else "response"
        say(f"    killed {place} the repair, in transaction {kill.spared + 1}, {ending} whose {lost} is lost")
        return victim
