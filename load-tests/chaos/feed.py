"""Publishes the history in chunks, at a pace that makes it last as long as the faults."""

import subprocess
import threading
import time
from datetime import date
from pathlib import Path

from harness import PATIENCE, Failure, Harness
from history import History

TICK = 0.4
CLOSE_EVERY = 1.5
# Long enough for a close to bill the last spare.
SPARE_EVERY = 2 * CLOSE_EVERY
LINES_AT_LEAST, LINES_AT_MOST = 50, 50_000
# Nothing is billed before the first close, so that part goes faster.
HASTE = 3


class Feed(threading.Thread):
    def __init__(self, harness: Harness, history: History, brokers: str, chunk: Path, seconds: float) -> None:
        super().__init__(daemon=True)
        self.harness, self.history, self.brokers, self.chunk = harness, history, brokers, chunk
        # How much longer the faults should take. At 0, the rest goes out at once and the feed ends.
        self.seconds_left = seconds
        # While a fault waits for billing events, the feed hurries to the first close, and after it sends spares.
        self.needs_billing = False
        self.sent = self.retries = 0
        self.cancelled = threading.Event()
        self._closed: date | None = None
        self._closed_at = self._spare_at = 0.0

    def run(self) -> None:
        try:
            self._feed()
        except Exception as error:
            self.harness.error = error

    def _feed(self) -> None:
        lines: list[bytes] = []
        size = LINES_AT_LEAST
        for item in self.history.in_sending_order():
            if isinstance(item, bytes):
                lines.append(item)
                if len(lines) < size:
                    continue
            took = self._send(lines)
            lines = []
            if isinstance(item, date):
                self._closed = item
                self._close()
            size = self._chunk_size(took)
        self._send(lines)
        # Recovery shows only in commits, which need input. If the faults outlast the history, its end is repeated.
        while self.seconds_left:
            self._send([])
        if unused := [line for spare in self.history.spares for line in spare]:
            self._send(unused)

    def _chunk_size(self, seconds: float) -> int:
        if not self.seconds_left or (self.needs_billing and not self._closed):
            return LINES_AT_MOST
        share = seconds / self.seconds_left * (1 if self._closed else HASTE)
        return max(LINES_AT_LEAST, min(LINES_AT_MOST, int((self.history.lines - self.sent) * share)))

    def _send(self, lines: list[bytes]) -> float:
        """Takes at least a tick, and returns how long. With no lines, it repeats the last chunk."""
        began = time.monotonic()
        if lines:
            self.chunk.write_bytes(b"".join(lines))
        self._insist("publish", str(self.chunk))
        self.sent += len(lines)
        if self.needs_billing and self.history.spares and began > self._spare_at + SPARE_EVERY:
            self._send_spare()
        # Revisions wait for a pause in late readings, which never comes here. Repeating the close skips that wait.
        if began > self._closed_at + CLOSE_EVERY:
            self._close()
        if self.seconds_left:
            self.cancelled.wait(began + TICK - time.monotonic())
        return time.monotonic() - began

    def _send_spare(self) -> None:
        lines = self.history.spares.pop()
        # The chunk may be repeated, and must keep its input for every partition.
        file = self.chunk.with_stem("spare")
        file.write_bytes(b"".join(lines))
        self._insist("publish", str(file))
        self.sent += len(lines)
        self._spare_at = time.monotonic()

    def _close(self) -> None:
        if self._closed:
            self._insist("close", "--until", str(self._closed))
            self._closed_at = time.monotonic()

    def _insist(self, *arguments: str) -> None:
        deadline = time.monotonic() + PATIENCE
        while not self.cancelled.is_set() and time.monotonic() < deadline:
            try:
                if self.harness.spawn("feed", [*arguments, "--brokers", self.brokers]).wait(PATIENCE) == 0:
                    return
            except subprocess.TimeoutExpired:
                break
            self.retries += 1
            self.cancelled.wait(TICK)
        raise Failure(f"{arguments[0]} did not succeed in {PATIENCE:.0f} s: {self.harness.last_words('feed')}")
