"""The ```sh blocks of the manual run as they are printed, each page's in one shell."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]

# What each page says that its examples show.
SHOWN = {
    "scada": ["more than a day ahead", r"P7 +main +2017-01-01 +0\.750"],
    "files": ["2017-10-29"],
    "importing": ['"energy":"81460"', '"energy":"756"', "Radnice", '"time":"2011-01-04T05:00:00Z","volume":"20913"'],
    "exports": ['"meter":"70000001"'],
    "weather": ["prague", r'"date":"2017-01-16","mean_temp_c":"-3.5"'],
    "spreadsheets": ["faults: 0", '"to":"2018-01-01"', '"up_to":"500"'],
    "invoicing": [r"2017-01/substitute +1 +substitute", r"2017-01/substitute +2 +substitute +0\.00"],
    "operating": ["settled until 2017-02-01"],
    "topics": ["errors: 0, warnings: 0"],
    "statements": ["town-hall"],
}


@pytest.mark.parametrize("page", SHOWN)
def test_the_examples_run(site, page):
    blocks = re.findall(r"^```sh\n(.*?)^```$", (ROOT / f"docs/{page}.md").read_text(), re.MULTILINE | re.DOTALL)
    assert blocks
    for name in ("deploy", "docs"):
        (site.folder / name).symlink_to(ROOT / name)
    site.worker().ready()
    done = site.run("bash", "-e", "-o", "pipefail", "-c", "\n".join(blocks))
    print(done.stdout, done.stderr)
    for pattern in SHOWN[page]:
        assert re.search(pattern, done.stdout + done.stderr)
