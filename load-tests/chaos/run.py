"""Runs three brokers and three workers through seeded faults, and checks that each revision is published once."""

import argparse
import random
import shutil
import signal
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack, suppress
from pathlib import Path

from brokers import Brokers, addresses
from faults import KINDS, Faults, Kind, plan
from feed import Feed
from harness import PARTITIONS, PATIENCE, Failure, Harness, say
from history import CLOSES, History, simulate_arguments
from markers import DECOY_PREFIX
from proxy import Proxy
from repairs import Repairs
from verify import differences, read_events
from workers import Worker

UNTIL = ["--until", str(CLOSES[-1])]
JSON = ["--format", "json"]
# For the steps that take longer with more readings.
BULK_PATIENCE = 10 * PATIENCE
# For each fault that needs billing events. One nearly always does, but a silent point's changes no amount.
SPARES = 3


def parse_kinds(text: str) -> list[Kind]:
    names, known = text.split(","), [kind.name for kind in KINDS]
    for name in names:
        if name not in known:
            raise argparse.ArgumentTypeError(f"{name!r} is none of {', '.join(known)}")
    return [kind for kind in KINDS if kind.name in names]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, required=True, help="the meterflow to test")
    parser.add_argument("--faults", type=int, help="how many faults (default: 100)")
    parser.add_argument("--kinds", type=parse_kinds, default=KINDS, metavar="A,B", help="only these kinds of fault")
    parser.add_argument("--readings", type=int, help="about how many readings (default: 5000000)")
    parser.add_argument("--seed", type=int, default=1, help="decides the history and the faults (default: 1)")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="an empty or new folder for the logs and events")
    parser.add_argument("--short", action="store_true", help="one fault of each kind, and 200000 readings")
    options = parser.parse_args()
    if options.faults is None:
        options.faults = len(options.kinds) if options.short else 100
    if options.readings is None:
        options.readings = 200_000 if options.short else 5_000_000
    if options.faults < 1 or options.readings < 200_000:
        parser.error("a run needs a fault, and 200000 readings so that every partition has points")
    if not options.binary.is_file():
        parser.error(f"{options.binary} is not a file")
    if options.keep and options.keep.exists() and (options.keep.is_file() or any(options.keep.iterdir())):
        parser.error(f"{options.keep} is not an empty folder")
    return options


def inject(kinds: list[Kind], faults: Faults, feed: Feed, chance: random.Random) -> None:
    times: dict[str, dict[str, list[float]]] = {kind.name: defaultdict(list) for kind in KINDS}
    began, planned = time.monotonic(), 0.0
    try:
        for at, kind in enumerate(kinds):
            # A slow machine stretches every fault. The minute keeps the first few from swaying the estimate.
            slowness = (time.monotonic() - began + 60) / (planned + 60)
            feed.seconds_left = slowness * sum(later.seconds for later in kinds[at:])
            victim = chance.choice(faults.workers)
            say(f"{at + 1}/{len(kinds)} {kind.name}, {victim.name}, {feed.sent:,} records sent")
            for stage, seconds in kind.inject(faults, victim, chance).items():
                say(f"    {stage} {seconds:.1f} s")
                times[kind.name][stage].append(seconds)
            planned += kind.seconds
    finally:
        print(f"\n{'Fault':18}{'Stage':10}{'Count':>6}{'Median s':>10}{'Worst s':>10}")
        for name, stages in times.items():
            for stage, all_seconds in stages.items():
                median, worst = statistics.median(all_seconds), max(all_seconds)
                print(f"{name:18}{stage:10}{len(all_seconds):6}{median:10.1f}{worst:10.1f}")
        print()
        if faults.repairs.kills:
            say(f"{faults.repairs.kills_inside} of the {faults.repairs.kills} kills aimed at a repair fell inside one")


def compare(harness: Harness, kafka: list[str]) -> None:
    logs = harness.logs
    for topic in "billing", "rejected":
        harness.run("events", ["events", topic, *JSON, *kafka], logs / f"{topic}.jsonl")
    events, settled = read_events(logs / "billing.jsonl"), read_events(logs / "settled.jsonl")
    size, followed = (logs / "billing.jsonl").stat().st_size, logs / "followed.jsonl"
    # A follower that stays behind shows below, as missing events.
    with suppress(Failure):
        harness.wait("the follower", lambda: followed.stat().st_size >= size)
    harness.check()

    found = [f"billing: {difference}" for difference in differences(events, settled)]
    found += [f"follower: {difference}" for difference in differences(read_events(followed), settled)]
    if sorted(followed.read_bytes().splitlines()) != sorted((logs / "billing.jsonl").read_bytes().splitlines()):
        found.append("the follower saw other events than the topic holds at the end")
    if rejected := (logs / "rejected.jsonl").read_bytes().count(b"\n"):
        found.append(f"{rejected} records were rejected")
    revisions = [event.revision for event in events]
    say(
        f"{len(events):,} billing events of {revisions.count(1):,} lines; {len(events) - revisions.count(1):,} are "
        f"above revision 1, up to {max(revisions, default=0)}. settle gives {len(settled):,} lines"
    )
    if found:
        (logs / "differences.txt").write_text("\n".join(found) + "\n")
        raise Failure("\n  ".join([f"{len(found)} differences", *found[:20]]))


def run(options: argparse.Namespace, logs: Path, cleanup: ExitStack) -> None:
    work = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="meterflow-chaos-")))
    # Restarts use a copy, so a build during the run changes nothing.
    harness = Harness(Path(shutil.copy(options.binary, work / "meterflow")), logs)
    brokers = Brokers(harness, work / "kafka")
    cleanup.callback(brokers.stop)
    cleanup.callback(harness.kill_all)

    chance = random.Random(options.seed)
    kinds = plan(options.kinds, options.faults, chance)

    say(f"simulating, with seed {options.seed}")
    source = work / "history.jsonl"
    harness.run("simulate", simulate_arguments(options.readings, options.seed), source, BULK_PATIENCE)
    say("settling the files, and starting the brokers")
    settling = harness.spawn("settle", ["settle", str(source), *UNTIL, *JSON], logs / "settled.jsonl")
    history = History(source, options.seed, SPARES * sum(kind.needs_billing for kind in kinds))
    brokers.start()
    harness.finish("settle", settling, BULK_PATIENCE)

    direct = addresses(brokers.ports)
    kafka = ["--brokers", direct]
    create = ["topics", "create", "--partitions", str(PARTITIONS), "--replicas", "3", *kafka]
    harness.run("topics", create)
    harness.run("topics", [*create, "--prefix", DECOY_PREFIX])
    proxy, proxied = Proxy(brokers.routes), addresses(list(brokers.routes))
    workers = [Worker(harness, name, work / name, proxied) for name in ("worker-a", "worker-b", "worker-c")]
    follow = ["events", "billing", "--follow", *JSON, *kafka]
    harness.watched["follower"] = harness.spawn("follower", follow, logs / "followed.jsonl")

    feed = Feed(harness, history, direct, work / "chunk.jsonl", sum(kind.seconds for kind in kinds))
    cleanup.callback(feed.cancelled.set)
    feed.start()
    faults = Faults(harness, brokers, proxy, workers, Repairs(harness, proxy, feed, workers))
    faults.await_health()
    inject(kinds, faults, feed, chance)

    say(f"{len(kinds)} faults are over, with {feed.sent / history.lines:.1%} of the history sent")
    feed.seconds_left = 0
    harness.wait("the rest of the history", lambda: not feed.is_alive(), BULK_PATIENCE)
    harness.run("close", ["close", *UNTIL, "--wait", "--timeout", f"{PATIENCE:.0f}", *kafka], patience=BULK_PATIENCE)
    say(
        f"{history.readings:,} readings, {history.held_back:,} of them held back past their close; "
        f"{proxy.confirmed:,} transactions; {feed.retries} retries of publish or close"
    )
    compare(harness, kafka)
    if harness.exits:
        raise Failure("\n  ".join(["the billing events are right, but:", *harness.exits]))


def main() -> int:
    options = parse_arguments()
    logs: Path = options.keep or Path(tempfile.mkdtemp(prefix="meterflow-chaos-logs-"))
    logs.mkdir(parents=True, exist_ok=True)
    for ending in signal.SIGTERM, signal.SIGHUP:
        signal.signal(ending, signal.default_int_handler)
    try:
        with ExitStack() as cleanup:
            run(options, logs, cleanup)
    except (Failure, KeyboardInterrupt) as failure:
        print(f"FAILED: {str(failure) or 'interrupted'}\nThe logs are in {logs}", file=sys.stderr)
        return 1
    if not options.keep:
        shutil.rmtree(logs)
    say("PASSED: each revision was published once, and every net amount equals that of settle")
    return 0


if __name__ == "__main__":
    sys.exit(main())
