"""The simulated history, and the order in which it is sent so that closed months are revised again and again."""

import math
import random
import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

FIRST_DAY, DAYS = date(2017, 1, 1), 100
CLOSES = [date(2017, 2, 1), date(2017, 3, 1), date(2017, 4, 1)]
# Days are counted from the 1st of the next month. Registers are cumulative, so only a hole at a month's edge is sure to
# change its amounts.
HELD_DAYS, CLOSE_DAY = range(-4, 1), 2
RELEASE_WITHIN_DAYS = 28
READING = re.compile(rb'\{"point":"([^"]+)","time":"(.{10})')
# The lines of each point and day.
Held = dict[tuple[bytes, bytes], list[bytes]]


def simulate_arguments(readings: int, seed: int) -> list[str]:
    # Outages and the point that falls silent take some readings away.
    points = math.ceil(readings / (DAYS * 96)) + 1
    size = ["--points", str(points), "--from", str(FIRST_DAY), "--days", str(DAYS), "--seed", str(seed)]
    return ["simulate", *size, "--late", "2", "--repeated", "1", "--outages", "3", "--troubles"]


class History:
    def __init__(self, path: Path, seed: int, spares_wanted: int) -> None:
        self.path, self.seed = path, seed
        self._spares_wanted = spares_wanted
        # Each is all that one point holds back from a past close, so sending it revises that month.
        self.spares: list[list[bytes]] = []
        self.lines = self.readings = self.held_back = 0
        with path.open("rb") as lines:
            for line in lines:
                self.lines += 1
                self.readings += line.startswith(b'{"point"')

    def in_sending_order(self) -> Iterator[bytes | date]:
        """Each close, and every line but the spares. A point's held day follows its close, at a random place."""
        chance = random.Random(self.seed)
        held_for = {str(close + timedelta(day)).encode(): close for close in CLOSES for day in HELD_DAYS}
        closes_on = {str(close + timedelta(CLOSE_DAY)).encode(): close for close in CLOSES}
        held: dict[date, Held] = {close: defaultdict(list) for close in CLOSES}
        due: dict[int, list[bytes]] = defaultdict(list)
        with self.path.open("rb") as lines:
            for at, line in enumerate(lines):
                reading = READING.match(line)
                day = reading[2] if reading else b""
                if close := closes_on.pop(day, None):
                    yield close
                    end = min(self.lines, at + self.lines * RELEASE_WITHIN_DAYS // DAYS)
                    self._take_spares(held[close], chance)
                    for piece in held.pop(close).values():
                        due[chance.randrange(at, end)] += piece
                if reading and (close := held_for.get(day)) and close in held:
                    held[close][reading[1], day].append(line)
                    self.held_back += 1
                else:
                    yield line
                yield from due.pop(at, ())

    def _take_spares(self, held: Held, chance: random.Random) -> None:
        points = sorted({point for point, _ in held})
        # Most points must stay, to be revised during the other faults.
        count = min(self._spares_wanted, len(points) // 3)
        self._spares_wanted -= count
        for point in chance.sample(points, count):
            days = [key for key in held if key[0] == point]
            self.spares.append([line for key in days for line in held.pop(key)])
