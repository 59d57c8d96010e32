"""docs/backup.md as printed: a backup under load, a lost cluster, and a restore on another."""

import threading
from concurrent.futures import ThreadPoolExecutor

from conftest import Site, broker, wait_for
from steps import Service, history, net, run_steps, unbroken_run

CHUNK = 150


class Load:
    """Sends lines in small parts, and has the workers settle each, until it is stopped."""

    def __init__(self, site, lines):
        self.site, self.lines, self.sent, self.stopped = site, lines, 0, threading.Event()

    def run(self):
        while not self.stopped.is_set():
            assert self.sent < len(self.lines), "the load ended before the backup"
            self.site.meterflow("publish", "-", stdin="".join(self.lines[self.sent : self.sent + CHUNK]))
            self.sent += CHUNK
            self.site.meterflow("close", "--until", "2017-03-01")


def test_a_backup_under_load_goes_on_with_the_next_revision_on_another_broker(site, binary, tmp_path):
    lines = history(site)
    Service(site).start()
    # February closes before its readings come, so each part of them revises its lines.
    january = len(lines) // 3
    site.meterflow("publish", "-", stdin="".join(lines[:january]))
    site.settle("2017-03-01")
    load = Load(site, lines[january:])
    with ThreadPoolExecutor() as pool:
        running = pool.submit(load.run)
        try:
            wait_for("revisions", lambda: any(event["revision"] > 2 for event in site.events("billing")))
            safe = january + load.sent
            run_steps(site, "backup", "Taking a backup", {})
            sent_by_its_end = load.sent
            wait_for("more load", lambda: running.done() or load.sent > sent_by_its_end + 2 * CHUNK)
        finally:
            load.stopped.set()
        running.result()
    site.settle("2017-03-01")
    lost = site.events("billing")
    site.kill_all()

    with broker(tmp_path / "kafka") as address:
        (tmp_path / "new").mkdir()
        new = Site(binary, address, tmp_path / "new")
        try:
            (new.folder / "backups").symlink_to(site.folder / "backups")
            (new.folder / "since.jsonl").write_text("".join(lines[safe:]))
            printed = run_steps(new, "backup", "Restoring", {"systemctl start meterflow": Service(new).start})
            events = new.events("billing")
            assert net(events) == unbroken_run(new, lines, "2017-04-01")

            restored = int(printed.split("restored ")[1].split()[0])
            assert 0 < restored < len(lost)
            assert sum(event in lost for event in events) == restored
            assert "different: 0" in printed and "cannot be" not in printed
            assert "give --backup DIR" in new.meterflow("audit").stderr
        finally:
            new.kill_all()
