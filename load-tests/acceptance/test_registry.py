"""Confluent's framing, with a real Apicurio Registry and Confluent's own Python client."""

import base64
import http.client
import io
import json
import os
import subprocess
import threading
import uuid
from datetime import UTC, date, datetime
from decimal import Decimal
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import quote, urlsplit

import fastavro
import pytest
from confluent_kafka import Producer
from confluent_kafka.schema_registry import (
    Schema,
    SchemaReference,
    SchemaRegistryClient,
    topic_record_subject_name_strategy,
)
from confluent_kafka.schema_registry import topic_subject_name_strategy as by_topic
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext

ROOT = Path(__file__).resolve().parents[2]
TARIFF = {"type": "tariff", "id": "heat", "from": "2017-01-01", "currency": "CZK", "prices": {"energy_gj": 300}}
CONTRACT = {"point": "P1", "customer": "school", "terms": "veolia-2016", "tariff": "heat"} | {
    "use": "hot_water",
    "standing": "none",
}
FACTS = [TARIFF, CONTRACT | {"type": "contract", "from": "2017-01-01"}]
READINGS = [
    {"point": "P1", "time": datetime(2016, 12, 31, 23, tzinfo=UTC), "energy": Decimal(1000), "energy_unit": "GJ"},
    {"point": "P1", "time": datetime(2017, 1, 31, 23, tzinfo=UTC), "energy": Decimal("1500.25"), "energy_unit": "GJ"},
]
BILLED = {"P1/school/2017-01/energy": "150075.00"}
PASSWORD, TOKEN = "open:s@same/7", "t0ken-of-the-test"


def basic(secret):
    return "Basic " + base64.b64encode(secret.encode()).decode()


class Proxy:
    """Stands before the registry. It can be stopped, fail, demand an Authorization header, or answer in its place."""

    def __init__(self, registry):
        self.behind, self.port, self.server = urlsplit(registry), 0, None
        self.demands = self.answer = None
        self.refused, self.is_read_only = 0, False
        self.failures_left = 0
        self.paths = {}
        self.start()
        self.url = f"http://127.0.0.1:{self.port}{self.behind.path}"

    def reply(self, request):
        body = request.rfile.read(int(request.headers.get("Content-Length", 0)))
        if self.demands and request.headers.get("Authorization") != self.demands:
            self.refused += 1
            return 401, b'{"error_code":401,"message":"Unauthorized"}'
        if self.is_read_only and request.command == "POST" and request.path.endswith("/versions"):
            return 403, b'{"error_code":40301,"message":"Forbidden"}'
        if self.failures_left:
            self.failures_left -= 1
            return 503, b"<html>try again</html>"
        if (path := request.path.removeprefix(self.behind.path)) in self.paths:
            return 200, json.dumps(self.paths[path]).encode()
        if self.answer:
            return self.answer
        registry = http.client.HTTPConnection(self.behind.netloc, timeout=60)
        try:
            headers = {name: request.headers[name] for name in ("Content-Type", "Accept") if name in request.headers}
            registry.request(request.command, request.path, body or None, headers)
            answer = registry.getresponse()
            return answer.status, answer.read()
        finally:
            registry.close()

    def start(self):
        proxy = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                status, body = proxy.reply(self)
                self.send_response(status)
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body)

            do_POST = do_GET

            def log_message(self, *_):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        self.port = self.server.server_port
        threading.Thread(target=self.server.serve_forever, args=[0.05], daemon=True).start()

    def stop(self):
        self.server.shutdown()
        self.server.server_close()


@pytest.fixture(scope="module")
def registry(tmp_path_factory):
    script, folder = ROOT / "deploy/scripts/registry.sh", tmp_path_factory.mktemp("registry")
    owned = os.environ | {"REGISTRY_OWNER": str(os.getpid())}
    url = subprocess.check_output([script, "start", folder], env=owned, text=True).strip()
    # Its first answers are slow, and meterflow waits five seconds.
    AvroSerializer(client(url), json.dumps(schema("close")), conf={"subject.name.strategy": by_topic})(
        {"until": date(2017, 1, 1)}, SerializationContext("warm-up", MessageField.VALUE)
    )
    yield url
    subprocess.run([script, "stop", folder], check=True)


@pytest.fixture
def proxy(registry):
    proxy = Proxy(registry)
    yield proxy
    proxy.stop()


def client(url):
    return SchemaRegistryClient({"url": url, "timeout": 120})


def schema(name):
    return json.loads((ROOT / f"schemas/{name}.avsc").read_text())


def send(site, topic, values, **options):
    producer = Producer({"bootstrap.servers": site.brokers, "partitioner": "murmur2_random"})
    for value in values:
        producer.produce(f"{site.prefix}.{topic}", value, "P1", **options)
    assert producer.flush(120) == 0


def confluent_sends(site, registry, topic, writer, records, strategy=by_topic):
    serialize = AvroSerializer(client(registry), json.dumps(writer), conf={"subject.name.strategy": strategy})
    context = SerializationContext(f"{site.prefix}.{topic}", MessageField.VALUE)
    send(site, topic, [serialize(record, context) for record in records])


def confluent_reads(site, registry, topic):
    deserialize = AvroDeserializer(client(registry), conf={"subject.name.strategy": by_topic})
    context = SerializationContext(f"{site.prefix}.{topic}", MessageField.VALUE)
    return [deserialize(record.value(), context) for record in site.records(topic)]


def datum(writer, record):
    out = io.BytesIO()
    fastavro.schemaless_writer(out, writer, record)
    return out.getvalue()


def register(registry, subject, writer, references=()):
    """Returns the prefix of a record in that schema. `references` are pairs of a type's name and its subject."""
    references = [SchemaReference(name, its_subject, 1) for name, its_subject in references]
    known = client(registry).register_schema(subject, Schema(json.dumps(writer), "AVRO", references))
    return b"\0" + known.to_bytes(4, "big")


def causes(site, registry):
    return [it["cause"] for it in confluent_reads(site, registry, "rejected")]


def billed(site, registry):
    site.settle("2017-02-01")
    return {event["line"]: event["amount"] for event in site.events("billing", "--schema-registry", registry)}


def waits_because(worker, cause):
    worker.wait_for(f"/readyz says {cause}", lambda: (said := worker.get("/readyz"))[0] == 503 and cause in said[1])


def test_confluents_client_reads_what_meterflow_writes(site, registry):
    flag = ["--schema-registry", registry]
    readings = [it | {"time": it["time"].isoformat(), "energy": str(it["energy"])} for it in READINGS]
    site.publish(FACTS + [readings[0] | {"tamper": True}, readings[1]], *flag)
    site.worker(*flag)
    site.settle("2017-02-01", *flag)
    assert [{name: it[name] for name in READINGS[0]} for it in confluent_reads(site, registry, "readings")] == READINGS
    send(site, "readings", [b"not a reading"])
    assert billed(site, registry) == BILLED

    (event,) = confluent_reads(site, registry, "billing")
    assert (event["id"], event["amount"], event["from"]) == (
        "P1/school/2017-01/energy#1",
        Decimal("150075.00"),
        date(2017, 1, 1),
    )
    assert [it["value"] for it in event["explanation"]["readings"]] == [it["energy"] for it in READINGS]
    months = [it for it in confluent_reads(site, registry, "measurements") if it["period"] == "2017-01"]
    assert months[-1]["energy_gj"] == Decimal("500.25")
    assert "tamper" in [it["kind"] for it in confluent_reads(site, registry, "signals")]
    assert [it["original"] for it in confluent_reads(site, registry, "rejected")] == [b"not a reading"]
    assert confluent_reads(site, registry, "facts")[0]["customer"] == "school"

    subjects = {name for name in client(registry).get_subjects() if name.startswith(site.prefix)}
    own = [f"{topic}-value" for topic in ("readings", "billing", "measurements", "signals", "rejected")]
    shared = ["facts-meterflow.Contract", "reference-meterflow.Tariff", "reference-meterflow.Close"]
    assert subjects == {f"{site.prefix}.{name}" for name in own + shared}


def test_meterflow_reads_what_confluents_client_writes_even_in_a_newer_schema(site, registry):
    newer = schema("reading")
    newer["fields"].insert(1, {"name": "signal_dbm", "type": ["null", "double"], "default": None})
    site.publish([TARIFF])
    contract = CONTRACT | {"from": date(2017, 1, 1)}
    confluent_sends(site, registry, "facts", schema("contract"), [contract], topic_record_subject_name_strategy)
    confluent_sends(site, registry, "readings", schema("reading"), READINGS[:1])
    confluent_sends(site, registry, "readings", newer, [READINGS[1] | {"signal_dbm": -71.5}])
    site.worker("--schema-registry", registry)
    assert billed(site, registry) == BILLED
    assert site.records("rejected") == []


def test_an_unknown_schema_id_is_rejected_and_the_rest_go_on(site, registry):
    site.publish(FACTS)
    send(site, "readings", [b"\0" + (987654).to_bytes(4, "big") + b"\x04P1"])
    confluent_sends(site, registry, "readings", schema("reading"), READINGS)
    worker = site.worker("--schema-registry", registry)
    worker.wait_for("the rejection", lambda: site.records("rejected"))
    assert billed(site, registry) == BILLED
    assert [it["cause"] for it in confluent_reads(site, registry, "rejected")] == [
        "the schema registry has no schema 987654"
    ]


def test_a_registry_that_is_down_pauses_the_work(site, registry, proxy):
    site.publish(FACTS)
    proxy.stop()
    worker = site.worker("--schema-registry", proxy.url)
    worker.wait_for("it says why it cannot start", lambda: "schema registry" in worker.log)
    assert worker.get("/readyz")[0] == 503
    proxy.start()
    worker.ready()

    proxy.stop()
    confluent_sends(site, registry, "readings", schema("reading"), READINGS)
    waits_because(worker, "schema registry")
    # A gateway's own 404 says nothing about the schema.
    proxy.answer = 404, b"<html>no such route</html>"
    proxy.start()
    waits_because(worker, "404")
    site.meterflow("close", "--until", "2017-02-01", "--wait", "--timeout", "2", status=1)
    assert site.records("billing") == []

    proxy.answer = None
    assert billed(site, registry) == BILLED
    assert len(site.records("billing")) == 1
    assert site.records("rejected") == []


@pytest.mark.parametrize("way", ["password", "token", "file", "url"])
def test_credentials_are_sent(site, proxy, way):
    proxy.demands = f"Bearer {TOKEN}" if way == "token" else basic(f"meterflow:{PASSWORD}")
    (site.folder / "secret").write_text(f"meterflow:{PASSWORD}\n")
    flags = {
        "password": [proxy.url, "--schema-registry-auth", f"meterflow:{PASSWORD}"],
        "token": [proxy.url, "--schema-registry-auth", TOKEN],
        "file": [proxy.url, "--schema-registry-auth", "@secret"],
        "url": [proxy.url.replace("//", f"//meterflow:{quote(PASSWORD, safe='')}@")],
    }
    site.publish([TARIFF], "--schema-registry", *flags[way])
    assert proxy.refused == 0
    assert site.records("reference")[0].value()[0] == 0
    refused = site.meterflow("publish", "--schema-registry", proxy.url, "-", stdin=json.dumps(TARIFF), status=1)
    assert "401" in refused.stderr


def test_read_access_is_enough_for_a_schema_that_is_registered(site, registry, proxy):
    flag = ["--schema-registry", proxy.url]
    proxy.is_read_only = True
    assert "403" in site.meterflow("publish", *flag, "-", stdin=json.dumps(TARIFF), status=1).stderr
    file = Schema((ROOT / "schemas/tariff.avsc").read_text(), "AVRO")
    known = client(registry).register_schema(f"{site.prefix}.reference-meterflow.Tariff", file)
    assert client(registry).get_schema(known).schema_str == (ROOT / "schemas/tariff.avsc").read_text()
    site.publish([TARIFF], *flag)
    assert site.records("reference")[0].value()[:5] == b"\0" + known.to_bytes(4, "big")


def test_a_wrong_password_pauses_the_work_and_is_never_shown(site, registry, proxy):
    secret = "meterflow:last-years-password"
    proxy.demands = basic(f"meterflow:{PASSWORD}")
    url = proxy.url.replace("//", f"//{secret}@")
    site.publish(FACTS)
    worker = site.worker("--schema-registry", url)
    worker.wait_for("it says why it cannot start", lambda: "401" in worker.log)
    shown = worker.get("/readyz")[1]

    # The password is accepted at the start, and is then changed under the running worker.
    proxy.demands = basic(secret)
    worker.ready()
    proxy.demands = basic(f"meterflow:{PASSWORD}")
    confluent_sends(site, registry, "readings", schema("reading"), READINGS)
    waits_because(worker, "401")
    shown += worker.get("/readyz")[1] + worker.get("/metrics")[1]
    for flags in ([url], [proxy.url, "--schema-registry-auth", secret]):
        shown += site.meterflow("close", "--until", "2017-01-01", "--schema-registry", *flags, status=1).stderr

    proxy.demands = basic(secret)
    assert billed(site, registry) == BILLED
    assert site.records("rejected") == []
    for form in ("last-years-password", basic(secret).split()[1]):
        assert form not in shown + worker.log


def local_readings(site, registry, times):
    writer = schema("reading")
    writer["fields"][1]["type"]["logicalType"] = "local-timestamp-millis"
    prefix = register(registry, f"{site.prefix}.readings-value", writer)
    millis = [int(datetime.fromisoformat(f"{time}Z").timestamp()) * 1000 for time in times]
    readings = [READINGS[min(at, 1)] | {"time": time} for at, time in enumerate(millis)]
    send(site, "readings", [prefix + datum(writer, reading) for reading in readings])


def test_a_local_timestamp_is_read_in_the_gateways_zone(site, registry):
    (site.folder / "zone.toml").write_text('[gateway]\nzone = "Europe/Prague"\n')
    site.publish(FACTS)
    local_readings(site, registry, ["2017-01-01T00:00", "2017-02-01T00:00", "2017-03-26T02:30", "2017-10-29T02:30"])
    site.worker("--schema-registry", registry, "--config", site.folder / "zone.toml").ready()
    assert billed(site, registry) == BILLED
    spring, autumn = causes(site, registry)
    assert "does not exist in Europe/Prague" in spring
    assert "comes twice in Europe/Prague" in autumn


def test_a_local_timestamp_is_rejected_without_a_zone(site, registry):
    site.publish(FACTS)
    local_readings(site, registry, ["2017-01-01T00:00"])
    site.worker("--schema-registry", registry).ready()
    site.settle("2017-02-01")
    (cause,) = causes(site, registry)
    assert all(words in cause for words in ("field `time`", "`timestamp-millis`", "`zone` under `[gateway]`"))


def test_a_schemas_references_are_resolved(site, registry):
    writer = schema("reading")
    (unit,) = [field["type"] for field in writer["fields"] if field["name"] == "energy_unit"]
    values = [datum(writer, reading) for reading in READINGS]
    register(registry, f"{site.prefix}.unit", unit[1] | {"namespace": "common"})
    unit[1] = "common.EnergyUnit"
    prefix = register(registry, f"{site.prefix}.readings-value", writer, [(unit[1], f"{site.prefix}.unit")])
    site.publish(FACTS)
    send(site, "readings", [prefix + value for value in values])
    site.worker("--schema-registry", registry).ready()
    amounts = billed(site, registry)
    assert causes(site, registry) == []
    assert amounts == BILLED


def test_the_branch_of_a_union_says_what_a_record_is(site, registry):
    branches = [schema("reading"), schema("contract")]
    references = [(f"meterflow.{it['name']}", f"{site.prefix}.{it['name']}") for it in branches]
    for branch, (_, subject) in zip(branches, references, strict=True):
        register(registry, subject, branch)
    prefix = register(registry, f"{site.prefix}.events", [name for name, _ in references], references)
    site.publish([TARIFF])
    send(site, "facts", [prefix + datum(branches, ("meterflow.Contract", CONTRACT | {"from": date(2017, 1, 1)}))])
    send(site, "readings", [prefix + datum(branches, ("meterflow.Reading", reading)) for reading in READINGS])
    site.worker("--schema-registry", registry).ready()
    amounts = billed(site, registry)
    assert causes(site, registry) == []
    assert amounts == BILLED


@pytest.mark.parametrize("named_by", ["id", "guid"])
def test_a_schema_id_in_a_header_is_read_forwarded_rejected_and_audited(site, registry, proxy, named_by):
    writer = schema("reading")
    header = register(registry, f"{site.prefix}.readings-value", writer)
    if named_by == "guid":
        # This Apicurio has no GUIDs.
        guid = uuid.uuid4()
        proxy.paths[f"/schemas/guids/{guid}"] = {"schema": json.dumps(writer)}
        header = b"\1" + guid.bytes
    headers = {"__value_schema_id": header}
    site.publish(FACTS)
    home = site.records("facts")[0].partition()
    first, last = [datum(writer, reading) for reading in READINGS]
    nameless = datum(writer, READINGS[0] | {"point": ""})
    plain = json.dumps({"point": "P1", "time": "2016-12-01T00:00:00Z", "energy": 900, "energy_unit": "GJ"})
    send(site, "readings", [plain, first, nameless], headers=headers)
    send(site, "readings", [last], headers=headers, partition=1 - home)
    send(site, "readings", [first], headers={"__value_schema_id": header[:3]})
    worker = site.worker("--schema-registry", proxy.url).ready()

    def is_forwarded():
        return any(it.partition() == home and it.value().endswith(last) for it in site.records("readings"))

    worker.wait_for("the forward", lambda: is_forwarded() or len(site.records("rejected")) > 2)
    missing, malformed, *others = confluent_reads(site, registry, "rejected")
    assert others == []
    assert (missing["cause"], missing["original"]) == ("field `point`: is missing", header + nameless)
    assert "the header __value_schema_id is malformed" in malformed["cause"]
    assert billed(site, registry) == BILLED
    assert "different: 0" in site.meterflow("audit", "--schema-registry", proxy.url).stderr


@pytest.mark.parametrize("source", ["file", "pipe"])
def test_publish_rides_out_a_passing_failure(site, proxy, source):
    lines = "".join(json.dumps(fact) + "\n" for fact in FACTS)
    (site.folder / "facts.jsonl").write_text(lines)
    proxy.failures_left = 4
    site.meterflow("publish", "--schema-registry", proxy.url, "facts.jsonl" if source == "file" else "-", stdin=lines)
    assert proxy.failures_left == 0
    assert [it.value()[0] for topic in ("reference", "facts") for it in site.records(topic)] == [0, 0]
