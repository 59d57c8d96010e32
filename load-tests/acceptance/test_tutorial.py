"""docs/tutorial.md as printed: each ```sh block gives the ```text block that follows it. It needs no broker."""

import re
from typing import NamedTuple

import pytest
from conftest import ROOT, Site

STEP = re.compile(r"^```sh\n(?P<commands>.*?)^```\n(?:\n```text\n(?P<shown>.*?)^```$)?", re.MULTILINE | re.DOTALL)

# The story is set in 2017. Any later date comes from the clock: the day of a revision, or a due date.
DATE_FROM_THE_CLOCK = re.compile(r"\b(?!2017)\d{4}-\d\d-\d\d\b")


class Step(NamedTuple):
    commands: str
    shown: str


def steps_of(page):
    return [Step(found["commands"], found["shown"] or "") for found in STEP.finditer(page)]


def undated(text):
    return DATE_FROM_THE_CLOCK.sub("YYYY-MM-DD", text).rstrip()


@pytest.fixture
def site_without_broker(binary, tmp_path):
    return Site(binary, brokers="", home=tmp_path)


def test_each_step_prints_what_the_page_shows(site_without_broker):
    page = (ROOT / "docs/tutorial.md").read_text()
    steps = steps_of(page)
    outputs = [step.shown for step in steps if step.shown]
    assert outputs
    assert len(outputs) == page.count("```text"), "an output on the page follows no commands"

    for step in steps:
        done = site_without_broker.run("bash", "-e", "-o", "pipefail", "-c", "exec 2>&1\n" + step.commands)
        assert undated(done.stdout) == undated(step.shown), step.commands
