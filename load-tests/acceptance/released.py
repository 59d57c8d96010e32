"""What only a released binary can show. `make upgrade` builds one and runs this."""

import os

from conftest import Site, wait_for
from steps import Service, net, unbroken_run
from test_upgrade import bill_two_months_and_upgrade, old_site  # noqa: F401

RELEASED = os.environ["RELEASED_BINARY"]


def test_an_old_worker_stops_at_a_newer_format_and_the_backup_is_the_way_back(old_site, binary, brokers, tmp_path):  # noqa: F811
    service, rest, lines = bill_two_months_and_upgrade(old_site, binary)
    service.stop()
    billed = old_site.events("billing")
    old_site.install(RELEASED)
    for state in "first", "empty":
        worker = old_site.worker("--instance-id", "first", state=state)
        wait_for("the old worker to stop", lambda child=worker.child: child.poll() is not None)
        assert worker.child.returncode == 1 and "the state has format 2" in worker.log
    assert len(old_site.events("billing")) == len(billed)

    (tmp_path / "back").mkdir()
    back = Site(binary, brokers, tmp_path / "back")
    try:
        backup = old_site.folder / "before-upgrade"
        back.meterflow("restore", backup, "--topic-config", "billing:max.message.bytes=100", status=1)
        back.install(RELEASED)
        too_early = back.worker("--instance-id", "first", state="first")
        wait_for("the old worker to stop", lambda: too_early.child.poll() is not None)
        back.install(binary)
        back.meterflow("restore", backup, "--topic-config", "billing:max.message.bytes=8388608")

        back.install(RELEASED)
        service = Service(back)
        service.start()
        back.meterflow("publish", "-", stdin="".join(rest))
        back.settle("2017-04-01")
        assert net(back.events("billing")) == unbroken_run(back, lines, "2017-04-01")

        service.stop()
        back.install(binary)
        service.start()
        back.meterflow("resettle")
        back.meterflow("audit", "--backup", backup)
    finally:
        back.kill_all()
