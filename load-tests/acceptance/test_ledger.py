"""The example ledger, on Kafka's and Avro's Java libraries, against a real worker."""

import json
import re
import sqlite3
from collections import Counter
from contextlib import closing
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

from confluent_kafka import Producer
from fastavro.schema import fingerprint, to_parsing_canonical_form

ROOT = Path(__file__).resolve().parents[2]
RUN = ROOT / "deploy/ledger/run.sh"
POINTS = [f"P{number}" for number in range(1, 9)]
MONTHS = ["2017-01", "2017-02", "2017-03"]
FACTS = [
    {"type": "tariff", "id": "heat", "from": "2017-01-01", "currency": "CZK", "vat_percent": 15}
    | {"prices": {"energy_gj": "312.57", "capacity_kw_year": 960}},
    *(
        {"type": "contract", "point": point, "customer": "škola", "from": "2017-01-01", "terms": "veolia-2016"}
        | {"tariff": "heat", "use": "hot_water", "standing": "capacity", "capacity_kw": 400, "hot_water_kw": 200}
        for point in POINTS
    ),
]


def readings(points, first, last):
    """One at the start of each of those days of 2017, from 0. The register rises by 10.125 GJ a day."""
    return "".join(
        f"{point},{date(2017, 1, 1) + timedelta(day)}T00:00:00+01:00,{1000 + day * Decimal('10.125')},GJ\n"
        for point in points
        for day in range(first, last + 1)
    )


def ledger(site, command, *arguments, db="ledger.db", **options):
    return site.run(RUN, command, "--db", site.folder / db, *arguments, **options)


def rows(site, table, db="ledger.db"):
    with closing(sqlite3.connect(site.folder / db, timeout=60)) as database:
        database.row_factory = sqlite3.Row
        if not database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [table]).fetchone():
            return []
        return [dict(row) for row in database.execute(f"SELECT * FROM {table} ORDER BY 1, 2")]


def comparable(revisions):
    fields = "line revision point customer period kind code amount delta currency vat_percent provisional due reason"
    return sorted(tuple(revision.get(field) for field in fields.split()) for revision in revisions)


def bill_january(site):
    site.publish(FACTS)
    ledger(site, "send", stdin=readings(POINTS, 0, 31))
    worker = site.worker()
    site.settle("2017-02-01")
    return worker


def test_every_schema_is_known_by_the_fingerprint_of_avros_specification(site):
    producer, files = Producer({"bootstrap.servers": site.brokers}), list(ROOT.glob("schemas/*.avsc"))
    for file in files:
        digest = fingerprint(to_parsing_canonical_form(json.loads(file.read_text())), "CRC-64-AVRO")
        producer.produce(f"{site.prefix}.facts", b"\xc3\x01" + bytes.fromhex(digest), file.stem)
    assert producer.flush(120) == 0
    site.worker()
    site.settle("2017-01-01")
    # Each is only a header, so all are rejected; but none as unknown.
    rejected = site.events("rejected")
    assert len(rejected) == len(files)
    assert [it["cause"] for it in rejected if "fingerprint" in it["cause"]] == []


def test_a_ledger_that_is_killed_equals_the_statements(site):
    def follow():
        return site.start(RUN, "follow", "--db", site.folder / "ledger.db")

    # P1 is silent from 21 January.
    site.publish(FACTS)
    ledger(site, "send", stdin=readings(POINTS[:1], 0, 20) + readings(POINTS[1:], 0, 90))
    follower = follow()
    site.worker()
    site.settle("2017-02-01")
    follower.wait_for("a substitute", lambda: "P1/škola/2017-01/substitute#1" in follower.log)
    follower.kill()

    # Its readings come late, and P2's last of January is corrected by 5 GJ.
    ledger(site, "send", stdin=readings(POINTS[:1], 21, 90) + "P2,2017-02-01T00:00:00+01:00,1318875,MJ,1\n")
    site.settle("2017-03-01")
    before = len(rows(site, "revisions"))
    follower = follow()
    follower.wait_for("its first booking", lambda: len(rows(site, "revisions")) > before)
    follower.kill()

    follower = follow()
    site.settle("2017-04-01")
    published = site.events("billing")
    follower.wait_for("it has caught up", lambda: len(rows(site, "revisions")) >= len(published))
    follower.kill()
    shown = ledger(site, "sync").stdout
    assert comparable(rows(site, "revisions")) == comparable(published)
    assert site.events("rejected") == []

    lines = {line["line"]: line for line in rows(site, "lines")}
    for line, revision, amount in [
        ("P3/škola/2017-01/energy", 1, "98107.91"),  # 31 × 10.125 × 312.57
        ("P2/škola/2017-01/energy", 2, "99670.76"),
        ("P1/škola/2017-01/energy", 2, "98107.91"),
        ("P1/škola/2017-01/substitute", 2, "0.00"),
    ]:
        assert (lines[line]["revision"], lines[line]["amount"]) == (revision, amount)

    stated, net = Counter(), 0
    for month in MONTHS:
        printed = site.meterflow("statement", "--customer", "škola", "--period", month, "--format", "json")
        statement = json.loads(printed.stdout)
        net += Decimal(statement["totals"][0]["net"])
        for line in statement["lines"] + statement["corrections"]:
            stated[line["line"]] += Decimal(line["amount"])
    assert dict(stated) == {name: Decimal(line["amount"]) for name, line in lines.items()}
    assert shown.splitlines()[-1].split() == ["total", "without", "VAT", str(net), "CZK"]
    february = ledger(site, "show", "--customer", "škola", "--period", "2017-02").stdout.splitlines()[1:-1]
    assert [row.split()[0] for row in february] == [name for name in lines if "/2017-02/" in name]


def test_a_revision_with_a_delta_of_zero_books_its_vat_and_its_mark(site):
    def journal():
        site.settle("2017-02-01")
        ledger(site, "sync")
        return ledger(site, "journal").stdout

    def tariff(revision, vat_percent, price):
        return FACTS[0] | {"revision": revision, "vat_percent": vat_percent, "prices": {"energy_gj": price}}

    # 20 days of 10.125 GJ at 400 are 81,000.00. The meter is silent after them, so the substitute is provisional.
    contract = FACTS[1] | {"standing": "none", "terms": "pt-2008", "weather_station": "w"}
    site.publish([tariff(0, 21, 400), contract])
    ledger(site, "send", stdin=readings(["P1"], 0, 20))
    site.worker()
    booked = journal()
    assert "energy#1  charge  81000.00 CZK (+81000.00, VAT +17010.00)" in booked  # 81,000 × 21 %
    assert re.search(r"substitute#1 .*\(provisional\)", booked)

    site.publish([contract | {"revision": 1, "overrides": {"silence": "allowed"}}])
    assert re.search(r"substitute#2 .*\(0\.00, VAT 0\.00\)", journal())
    assert [line["provisional"] for line in rows(site, "lines")] == [0, 0]

    site.publish([tariff(1, 15, 400)])
    assert "energy#2  charge  81000.00 CZK (0.00, VAT -4860.00)" in journal()  # 81,000 × (15 % - 21 %)

    site.publish([tariff(2, 10, 440)])
    booked = journal()
    assert "energy#3  charge  89100.00 CZK (+8100.00, VAT -3240.00)" in booked  # 89,100 × 10 % - 81,000 × 15 %
    net = sum(Decimal(line["amount"]) for line in rows(site, "lines"))
    assert Decimal(booked.split()[-2]) == net / 10
    assert comparable(rows(site, "revisions")) == comparable(site.events("billing"))


def test_only_committed_revisions_in_their_order_are_booked(site):
    bill_january(site).kill()
    first = site.records("billing")[0]
    producer = Producer({"bootstrap.servers": site.brokers, "transactional.id": f"{site.prefix}-test"})
    producer.init_transactions()

    def repeat(end):
        producer.begin_transaction()
        producer.produce(first.topic(), first.value(), first.key(), partition=first.partition())
        producer.flush()
        end()

    repeat(producer.abort_transaction)
    ledger(site, "sync")
    booked, offsets = rows(site, "revisions"), rows(site, "offsets")
    assert comparable(booked) == comparable(site.events("billing"))

    repeat(producer.commit_transaction)
    assert "#1 is out of order: revision 2 should come next" in ledger(site, "sync", status=1).stderr
    assert (rows(site, "revisions"), rows(site, "offsets")) == (booked, offsets)

    site.meterflow("topics", "create", "--partitions", "1", "--prefix", f"{site.prefix}-other")
    assert "is not the topic" in ledger(site, "sync", "--prefix", f"{site.prefix}-other", status=1).stderr


def test_a_new_ledger_reads_a_topic_that_has_grown(site):
    worker = bill_january(site)
    worker.child.terminate()
    worker.child.wait()
    site.meterflow("topics", "grow", "--partitions", "4")
    ledger(site, "send", stdin="".join(f"{point},2017-02-01T00:00:00+01:00,1315,GJ,1\n" for point in POINTS))
    site.worker()
    site.settle("2017-02-01")
    assert max(record.partition() for record in site.records("billing")) > 1
    ledger(site, "sync")
    assert comparable(rows(site, "revisions")) == comparable(site.events("billing"))


def test_a_bad_line_sends_nothing(site):
    refused = ledger(site, "send", stdin=readings(["P1"], 0, 0) + "P1,2017-01-02T00:00:00Z,5,Gj\n", status=1)
    assert "line 2: the unit must be one of" in refused.stderr
    assert site.records("readings") == []
