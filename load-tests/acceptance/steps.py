"""Runs the steps that a page of the manual prints, and compares what was billed with one run on files."""

import json
import re
from decimal import Decimal

from conftest import ROOT

WORKERS = ("first", "second")


class Service:
    """Stands in for systemd on two hosts."""

    def __init__(self, site):
        self.site, self.workers = site, []

    def start(self):
        self.workers = [self.site.worker("--instance-id", name, state=name) for name in WORKERS]
        for worker in self.workers:
            worker.ready()

    def stop(self):
        for worker in self.workers:
            worker.child.terminate()
        assert [worker.child.wait() for worker in self.workers] == [0] * len(WORKERS)


def run_steps(site, page, heading, as_root):
    """Runs the ```sh blocks under a heading, and gives what they print. `as_root` has a function for each `sudo`."""
    section = (ROOT / f"docs/{page}.md").read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    blocks = re.findall(r"^ *```sh\n(.*?)^ *```$", section, re.MULTILINE | re.DOTALL)
    assert blocks
    printed = ""
    for line in "".join(blocks).splitlines():
        if line.strip().startswith("sudo "):
            as_root[line.strip().removeprefix("sudo ")]()
        else:
            done = site.run("bash", "-e", "-o", "pipefail", "-c", line)
            printed += done.stdout + done.stderr
    return printed


def history(site, *more):
    """The lines of three months of twelve points, with late and repeated readings."""
    days = ["--points", "12", "--days", "92", "--interval-min", "60", "--late", "3", "--repeated", "2", "--troubles"]
    return site.run("env", "-u", "METERFLOW_BROKERS", "meterflow", "simulate", *days, *more).stdout.splitlines(
        keepends=True
    )


def net(events):
    """Each line's amount, if it is not 0. No revision may be missing or repeated."""
    newest = {}
    for event in events:
        revision, amount = newest.get(event["line"], (0, 0))
        assert event["revision"] == revision + 1, event["id"]
        assert Decimal(event["amount"]) == amount + Decimal(event["delta"]), event["id"]
        newest[event["line"]] = event["revision"], Decimal(event["amount"])
    return {line: amount for line, (_, amount) in newest.items() if amount}


def unbroken_run(site, lines, until):
    printed = site.meterflow("settle", "-", "--until", until, "--format", "json", stdin="".join(lines)).stdout
    return net(map(json.loads, printed.splitlines()))
