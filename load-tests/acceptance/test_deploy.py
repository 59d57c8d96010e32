"""Checks the deployment files against their schemas, each other and the binary. It starts no container or worker."""

import gzip
import json
import os
import re
import shlex
import subprocess
import tomllib
from datetime import datetime
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

ROOT = Path(__file__).resolve().parents[2]
DOCKERFILE = ROOT / "deploy/docker/Dockerfile"
COMPOSE = ROOT / "deploy/docker/compose.yaml"
MANIFEST = ROOT / "deploy/kubernetes/meterflow.yaml"
UNIT = ROOT / "deploy/systemd/meterflow.service"
SAMPLE = ROOT / "deploy/systemd/meterflow.toml"
GUIDE = ROOT / "docs/deploying.md"

SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]
OBJECTS = {item["kind"]: item for item in yaml.safe_load_all(MANIFEST.read_text())}
POD = OBJECTS["StatefulSet"]["spec"]["template"]
CONTAINER = POD["spec"]["containers"][0]
CONFIGS = {"systemd": SAMPLE.read_text(), "kubernetes": OBJECTS["ConfigMap"]["data"]["meterflow.toml"]}


def run(*command, cwd=None, **variables):
    """Returns all that a command prints. It must succeed, and sees none of the caller's METERFLOW_* variables."""
    env = {name: value for name, value in os.environ.items() if not name.startswith("METERFLOW_")} | variables
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def found(pattern, path):
    matches = re.findall(pattern, path.read_text(), re.MULTILINE)
    assert matches, f"{path.name} has no {pattern}"
    return matches


def words(command):
    return shlex.split(command) if isinstance(command, str) else command


# The arguments and the variables of each place that runs meterflow.
COMMANDS = {
    "image": (json.loads(found(r"^CMD (.*)", DOCKERFILE)[0]), found(r"METERFLOW_[A-Z_]+", DOCKERFILE)),
    "kubernetes": (CONTAINER["args"], [variable["name"] for variable in CONTAINER["env"]]),
    "systemd": (words(found(r"^ExecStart=/usr/bin/meterflow (.*)", UNIT)[0]), []),
} | {name: (words(each["command"]), list(each["environment"])) for name, each in SERVICES.items() if "build" in each}


@pytest.fixture(scope="module")
def meterflow():
    assert "METERFLOW_BINARY" in os.environ, "set METERFLOW_BINARY to the binary's path"
    return Path(os.environ["METERFLOW_BINARY"]).resolve()


@pytest.fixture(scope="module")
def package(meterflow, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(ROOT / "deploy/scripts/dist.sh", meterflow, "a folder", cwd=folder, DPKG_DEB_COMPRESSOR_TYPE="none")
    [deb] = (folder / "a folder").iterdir()
    return deb


@pytest.fixture(scope="module")
def unpacked(package, tmp_path_factory):
    tree = tmp_path_factory.mktemp("unpacked") / "root"
    assert ROOT not in tree.parents
    run("dpkg-deb", "--raw-extract", package, tree)
    return tree


@pytest.mark.parametrize("place", COMMANDS)
def test_the_binary_knows_each_flag_and_variable(meterflow, place):
    arguments, variables = COMMANDS[place]
    # What stands before --help is parsed, and the command does not run.
    usage = run(meterflow, *[str(SAMPLE) if word.endswith(".toml") else word for word in arguments], "--help")
    known = set(re.findall(r"METERFLOW_\w+", usage))
    assert {name for name in variables if name.startswith("METERFLOW_")} <= known


@pytest.mark.parametrize("place", CONFIGS)
def test_the_binary_knows_each_setting_even_those_commented_out(meterflow, place, tmp_path):
    for text in CONFIGS[place], re.sub(r"^#(?=\w)", "", CONFIGS[place], flags=re.MULTILINE):
        (tmp_path / "meterflow.toml").write_text(text)
        run(meterflow, "--config", tmp_path / "meterflow.toml", "terms")
        flags = [f"--{key.replace('_', '-')}={value}" for key, value in tomllib.loads(text)["worker"].items()]
        run(meterflow, "worker", *flags, "--help")


def test_the_tarball_runs_where_it_is_unpacked(meterflow, tmp_path):
    run(ROOT / "deploy/scripts/tarball.sh", meterflow, "a folder", cwd=tmp_path)
    [tarball] = (tmp_path / "a folder").iterdir()
    run("tar", "-xzf", tarball, cwd=tmp_path)
    tree = tmp_path / tarball.name.removesuffix(".tar.gz")
    assert run(tree / "meterflow", "demo", cwd=tmp_path) == run(meterflow, "demo")
    assert (tree / "docs/tutorial.md").is_file()


def test_image_tags_follow_the_version(meterflow):
    version = run(meterflow, "--version").split()[-1]
    for path in DOCKERFILE, MANIFEST:
        assert set(found(r"meterflow:(\d\S*)", path)) == {version}


def test_the_dockerfile_passes_hadolint():
    run("hadolint", "--failure-threshold", "style", DOCKERFILE)


def test_the_build_context_has_each_file_that_is_compiled_in():
    allowed = [ROOT / path for path in found(r"^!(.*)", ROOT / ".dockerignore")]
    assert all(path.exists() for path in allowed)
    for source in ROOT.glob("services/*/src/**/*.rs"):
        for name in re.findall(r'include_(?:str|bytes)!\(\s*(?:concat!\(\s*)?"([^"]+)"', source.read_text()):
            assert any((source.parent / name).resolve().is_relative_to(path) for path in allowed), (source, name)


def test_the_image_has_the_libraries_that_the_package_needs(package):
    installed = found(r"--no-install-recommends (.*) \\", DOCKERFILE)[0].split() + ["libc6", "libgcc-s1"]
    needed = {entry.split()[0].removesuffix("t64") for entry in run("dpkg-deb", "-f", package, "Depends").split(",")}
    assert {"libc6", "libssl3"} <= needed <= set(installed)


def test_compose_fits_its_schema():
    run("check-jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE)


def test_compose_publishes_on_loopback_only():
    ports = [port.rsplit(":", 1)[0] for service in SERVICES.values() for port in service.get("ports", [])]
    assert all(port.startswith("127.0.0.1:") for port in ports)
    assert len(set(ports)) == len(ports)


def test_compose_mounts_what_exists_and_shares_no_volume():
    sources = [volume.split(":")[0] for service in SERVICES.values() for volume in service.get("volumes", [])]
    paths = [source for source in sources if source.startswith(".")]
    assert [path for path in paths if not (COMPOSE.parent / path).exists()] == []
    named = [source for source in sources if source not in paths]
    assert sorted(named) == sorted(yaml.safe_load(COMPOSE.read_text())["volumes"])


def test_compose_gives_prometheus_its_files_and_each_worker():
    config = yaml.safe_load((ROOT / "deploy/prometheus/prometheus.yml").read_text())
    lists = [entry["files"] for job in config["scrape_configs"] for entry in job.get("file_sd_configs", [])]
    mounted = {Path(volume.split(":")[1]) for volume in SERVICES["prometheus"]["volumes"]}
    assert {Path("/etc/prometheus", name) for name in sum(lists, config["rule_files"])} <= mounted
    workers = {name: COMMANDS[name][0] for name in SERVICES if name.startswith("worker")}
    advertised = [arguments[arguments.index("--advertise") + 1] for arguments in workers.values()]
    [group] = yaml.safe_load((COMPOSE.parent / "targets.yml").read_text())
    assert group["targets"] == advertised == [f"{name}:9464" for name in workers]


def test_the_manifest_fits_the_kubernetes_schemas():
    assert run("kubernetes-validate", "--strict", MANIFEST).count("INFO") == len(OBJECTS)


def test_the_manifest_agrees_with_itself_and_the_image():
    workers, service = OBJECTS["StatefulSet"]["spec"], OBJECTS["Service"]
    assert service["spec"]["selector"] == POD["metadata"]["labels"] == workers["selector"]["matchLabels"]
    assert OBJECTS["PodDisruptionBudget"]["spec"]["selector"] == workers["selector"]
    assert workers["serviceName"] == service["metadata"]["name"]
    arguments = " ".join(CONTAINER["args"])
    assert f"--advertise=$(POD_NAME).{workers['serviceName']}." in arguments
    assert set(re.findall(r"\$\((\w+)\)", arguments)) <= {variable["name"] for variable in CONTAINER["env"]}
    user = POD["spec"]["securityContext"]
    assert found(r"^USER (.*)", DOCKERFILE) == [f"{user['runAsUser']}:{user['runAsGroup']}"]


def test_the_guide_creates_each_secret_that_the_manifest_reads():
    [folder] = [mount["mountPath"] for mount in CONTAINER["volumeMounts"] if mount["name"] == "secrets"]
    read = re.findall(r'"@?(/[^"]+)"', CONFIGS["kubernetes"])
    assert set(read) == {f"{folder}/{name}" for name in found(r"--from-file=(\S+)", GUIDE)}


def test_systemd_accepts_the_unit(unpacked, tmp_path):
    # systemd looks for the program, and only warns of a key that it does not know.
    unit = (unpacked / "usr/lib/systemd/system/meterflow.service").read_text()
    (tmp_path / UNIT.name).write_text(unit.replace("=/usr/bin/", f"={unpacked}/usr/bin/").replace("#Load", "Load"))
    assert UNIT.name not in run("systemd-analyze", "verify", "--man=no", tmp_path / UNIT.name)


def test_the_unit_is_confined():
    run("systemd-analyze", "security", "--offline=true", "--threshold=20", UNIT)


def test_the_package_runs_the_demo_outside_the_checkout(unpacked, tmp_path):
    shown = run(unpacked / "usr/bin/meterflow", "demo", cwd=tmp_path, HOME=str(tmp_path))
    assert "CZK" in shown
    assert list(tmp_path.iterdir()) == []


def test_the_package_is_whole(package, unpacked):
    run("md5sum", "--check", "DEBIAN/md5sums", cwd=unpacked)
    for script in "postinst", "prerm", "postrm":
        run("sh", "-n", unpacked / "DEBIAN" / script)
    assert ".symtab" not in run("readelf", "--sections", unpacked / "usr/bin/meterflow")
    for line in run("dpkg-deb", "--contents", package).splitlines():
        assert re.match(r"([d-]rwxr-xr-x|-rw-r--r--) root/root ", line)
    [conffile] = (unpacked / "DEBIAN/conffiles").read_text().split()
    assert (unpacked / conffile.lstrip("/")).read_text() == SAMPLE.read_text()
    share = unpacked / "usr/share"
    assert b".TH METERFLOW 1" in gzip.decompress((share / "man/man1/meterflow.1.gz").read_bytes())
    assert "Apache License" in (share / "doc/meterflow/copyright").read_text()
    for completions in (
        "bash-completion/completions/meterflow",
        "zsh/vendor-completions/_meterflow",
        "fish/vendor_completions.d/meterflow.fish",
    ):
        assert "memory-mib" in (share / completions).read_text()


TELEGRAF = tomllib.loads((ROOT / "deploy/telegraf/telegraf.conf").read_text())
WITNESSED = {"energy", "power_kw", "volume", "supply_temp_c", "return_temp_c"}
NOON = 1_483_272_000


def imported(meterflow, path):
    printed = run(meterflow, "import", "--config", ROOT / "deploy/telegraf/meterflow.toml", path)
    return [json.loads(line) for line in printed.splitlines() if line.startswith("{")]


class Script:
    """Telegraf's script, which is also Python, with stand-ins for what Telegraf gives it. Times are in seconds."""

    def __init__(self):
        self.now, self.warnings = NOON, []
        self.names = {
            "load": lambda *_: None,
            "log": SimpleNamespace(warn=self.warnings.append),
            "Metric": lambda name: SimpleNamespace(name=name, tags={}, fields={}),
            "time": SimpleNamespace(
                now=lambda: SimpleNamespace(unix_nano=self.now * 10**9),
                parse_time=lambda text: SimpleNamespace(
                    unix=int(datetime.fromisoformat(text).timestamp()), nanosecond=0
                ),
            ),
        }
        exec(TELEGRAF["processors"]["starlark"][0]["source"], self.names)

    def poll(self, metrics):
        self.now += 300
        made = [self.names["apply"](SimpleNamespace(**metric)) or [] for metric in metrics]
        return [(metric.time // 10**9, metric.fields) for metric in sum(made, [])]

    def opcua(self, values, **tags):
        """`values` has the value and source time of each node whose status is good."""
        [group] = TELEGRAF["inputs"]["opcua"][0]["group"]
        return self.poll(
            {
                "name": group["name"],
                "tags": group["default_tags"] | node.get("default_tags", {}) | {"id": node["identifier"]} | tags,
                "fields": {node["name"]: values[node["name"]][0], "Quality": "OK (0x0)"},
                "time": values[node["name"]][1] * 10**9,
            }
            for node in group["nodes"]
            if node["name"] in values
        )

    def modbus(self, fields, **tags):
        [request] = TELEGRAF["inputs"]["modbus"][0]["request"]
        return self.poll([{"name": "modbus", "tags": request["tags"] | tags, "fields": fields, "time": 0}])


def test_each_heat_input_of_telegraf_gives_a_witness(meterflow):
    sample, inputs = ROOT / "deploy/telegraf/sample.jsonl", TELEGRAF["inputs"]
    heat = [each for each in imported(meterflow, sample) if "energy" in each and each.get("partial")]
    assert {reading["point"] for reading in heat} == {"P1", "P2", "P3"}
    assert all(reading.keys() >= WITNESSED for reading in heat)

    # The sample has the fields that the configuration reads.
    lines = [json.loads(line) for line in sample.read_text().splitlines()]
    sent = {line["tags"]["point"]: set(line["fields"]) for line in lines if "fields" in line}
    assert sent["P1"] | {"clock"} == {node["name"] for node in inputs["opcua"][0]["group"][0]["nodes"]}
    assert sent["P2"] | {"clock"} == {field["name"] for field in inputs["modbus"][0]["request"][0]["fields"]}
    assert sent["P3"] <= set(inputs["mqtt_consumer"][0]["json_string_fields"])


def test_telegraf_gives_the_nodes_of_a_poll_the_time_of_the_meters_clock():
    script, values = Script(), {"power_kw": (0, NOON - 7), "heat_total": (5, NOON - 9000)}
    first, second, third = ({"clock": (f"2017-01-01T12:{minute}:00Z", NOON)} for minute in ("00", "05", "10"))
    assert script.opcua(first | values) == [(NOON, {"power_kw": 0, "heat_total": 5})]
    assert script.opcua(first | values | {"heat_total": (6, NOON)}) == []
    # An idle meter is still heard.
    assert script.opcua(second | values) == [(NOON + 300, {"power_kw": 0, "heat_total": 5})]
    # The clock of one poll is not lent to the register of the next.
    assert script.opcua(third) == script.opcua(values) == []
    assert len(script.warnings) == 1


def test_telegraf_can_use_the_source_time_of_the_register():
    assert TELEGRAF["inputs"]["opcua"][0]["timestamp"] == "source"
    script, values = Script(), {"power_kw": (80, NOON + 2), "volume": (3, NOON - 40), "heat_total": (5, NOON)}
    assert script.opcua(values, time_from="source") == [(NOON, {"power_kw": 80, "volume": 3, "heat_total": 5})]
    later = values | {"volume": (4, NOON + 500)}
    assert script.opcua(later, time_from="source") == [(NOON + 500, {"volume": 4})]
    assert Script().opcua(later, time_from="source")[1] == (NOON, {"power_kw": 80, "heat_total": 5})


def test_telegraf_gives_a_modbus_poll_the_time_of_the_meters_clock():
    script = Script()
    assert script.modbus({"clock": NOON, "energy_kwh": 5}) == [(NOON, {"energy_kwh": 5})]
    assert script.modbus({"clock": NOON, "energy_kwh": 6}) == []
    assert script.modbus({"clock": NOON + 4200, "energy_kwh": 7}, utc_offset_min="60")[0][0] == NOON + 600
    for unset in 0, 2**32 - 1:
        assert script.modbus({"clock": unset, "energy_kwh": 8}) == []
    assert len(script.warnings) == 2


def test_telegraf_outlasts_a_server_that_is_down_at_its_start():
    # The other inputs connect when they poll. Decide for each plugin that is added.
    assert TELEGRAF["inputs"].keys() == {"opcua", "modbus", "mqtt_consumer"}
    assert TELEGRAF["outputs"].keys() == {"kafka"}
    for plugin in TELEGRAF["inputs"]["mqtt_consumer"] + TELEGRAF["outputs"]["kafka"]:
        assert plugin["startup_error_behavior"] == "retry"


def test_telegraf_keeps_mqtt_messages_where_polls_cannot_push_them_out():
    [mqtt], (polled, pushed) = TELEGRAF["inputs"]["mqtt_consumer"], TELEGRAF["outputs"]["kafka"]
    assert mqtt["qos"] == 1 and mqtt["persistent_session"]
    assert not mqtt.keys() & {"name_override", "name_prefix", "name_suffix", "json_name_key"}
    assert polled["namedrop"] == pushed["namepass"] == ["mqtt_consumer"]
    assert (TELEGRAF["agent"] | pushed)["metric_buffer_limit"] >= mqtt["max_undelivered_messages"]
    own = {"alias", "namedrop", "namepass", "flush_interval", "metric_batch_size"}
    assert {key: polled[key] for key in polled.keys() - own} == {key: pushed[key] for key in pushed.keys() - own}


def test_telegraf_passes_mqtt_messages_at_the_rate_that_the_guide_gives():
    guide, [mqtt], (_, output) = (
        ROOT / "docs/scada.md",
        TELEGRAF["inputs"]["mqtt_consumer"],
        TELEGRAF["outputs"]["kafka"],
    )
    [window] = map(int, found(r"^max_inflight_messages (\d+)$", guide))
    assert output["metric_batch_size"] <= window == mqtt["max_undelivered_messages"]
    seconds = int(output["flush_interval"].removesuffix("s"))
    assert window // seconds >= 1000
    assert f"{window:,} / {seconds} s = {window // seconds:,} messages a second" in guide.read_text()
    for setting in found(r"^(?:max_\w+_messages|persistence) \w+$", guide):
        assert setting in (ROOT / "deploy/telegraf/telegraf.conf").read_text()
