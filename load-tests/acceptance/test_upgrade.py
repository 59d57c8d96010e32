"""docs/upgrading.md as printed. `make upgrade` starts from the last release, and `make test` from this version."""

import os
import shutil

import pytest
from conftest import Site
from steps import WORKERS, Service, history, net, run_steps, unbroken_run


@pytest.fixture
def old_site(binary, brokers, tmp_path):
    site = Site(os.environ.get("RELEASED_BINARY", binary), brokers, tmp_path)
    site.meterflow("topics", "create", "--partitions", "4")
    yield site
    site.kill_all()


def bill_two_months_and_upgrade(site, binary, while_stopped=lambda: None):
    """Gives the running service, the lines that are still to be sent, and all of them."""
    lines = history(site)
    service = Service(site)
    service.start()
    sent = len(lines) * 3 // 4
    for until, part in ("2017-02-01", lines[: sent // 3]), ("2017-03-01", lines[sent // 3 : sent]):
        site.meterflow("publish", "-", stdin="".join(part))
        site.settle(until)
    before = site.events("billing")

    def install():
        site.install(binary)
        while_stopped()

    def start():
        service.start()
        site.settle("2017-03-01")
        assert sorted(site.events("billing"), key=str) == sorted(before, key=str), "the upgrade alone revised a bill"

    as_root = {"systemctl stop meterflow": service.stop, "apt install ./meterflow_*.deb": install}
    run_steps(site, "upgrading", "Steps", as_root | {"systemctl start meterflow": start})
    return service, lines[sent:], lines


@pytest.mark.parametrize("folders", ["the same", "empty"])
def test_new_workers_go_on_where_the_old_ones_stopped(old_site, binary, folders):
    def prepare_folders():
        for name in WORKERS if folders == "empty" else []:
            shutil.rmtree(old_site.home / name)

    _, rest, lines = bill_two_months_and_upgrade(old_site, binary, prepare_folders)
    old_site.meterflow("publish", "-", stdin="".join(rest))
    old_site.settle("2017-04-01")
    assert net(old_site.events("billing")) == unbroken_run(old_site, lines, "2017-04-01")
    old_site.meterflow("audit")
