//! TLS, SASL and the ACLs of docs/security.md, on a broker of its own that denies whatever is not granted.

use crate::support::*;
use meterflow_worker::topics::{Topic, home};
use rdkafka::error::{KafkaResult, RDKafkaErrorCode};
use rdkafka::producer::{BaseProducer, BaseRecord, DeliveryResult, Producer, ProducerContext};
use rdkafka::{ClientConfig, ClientContext};
use std::path::Path;
use std::process::{Command, Output};
use std::sync::OnceLock;
use std::time::{Duration, Instant};
use tempfile::TempDir;

/// Every password has this in it, the wrong ones too, so one search finds any leak.
const SECRET: &str = "hush7Qx";

/// The broker's key, which is also the administrator's.
const KEYS: &str = "
ssl.keystore.type=PEM
ssl.keystore.location=@DIR@/broker.both
ssl.truststore.type=PEM
ssl.truststore.location=@DIR@/ca.pem
";

const LISTENERS: &str = r#"
listeners=MTLS://127.0.0.1:@PORT@,CONTROLLER://127.0.0.1:@CONTROLLER_PORT@,TLS://@TLS@,SASL://@SASL@
listener.security.protocol.map=MTLS:SSL,CONTROLLER:SSL,TLS:SSL,SASL:SASL_SSL
inter.broker.listener.name=MTLS
listener.name.mtls.ssl.client.auth=required
listener.name.controller.ssl.client.auth=required
sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512
listener.name.sasl.plain.sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required user_office="office-@SECRET@";
listener.name.sasl.scram-sha-256.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;
listener.name.sasl.scram-sha-512.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;
authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer
super.users=User:CN=broker
"#;

const SCRAM_USERS: &str = "--add-scram SCRAM-SHA-512=[name=worker,password=worker-@SECRET@] \
                           --add-scram SCRAM-SHA-256=[name=invoicing,password=invoicing-@SECRET@]";

/// Each role's settings. Between them, secrets come from a file, the configuration itself and a variable.
const CONFIGS: [(&str, &str); 6] = [
    (
        "admin",
        r#"security.protocol = "ssl"
        ssl.certificate.location = "@DIR@/broker.pem"
        ssl.key.pem.file = "@DIR@/broker.key""#,
    ),
    (
        "scada",
        r#"security.protocol = "ssl"
        ssl.certificate.location = "@DIR@/scada.pem"
        ssl.key.location = "@DIR@/scada.key"
        ssl.key.password = "scada-@SECRET@""#,
    ),
    (
        "office",
        r#"security.protocol = "sasl_ssl"
        sasl.mechanism = "PLAIN"
        sasl.username = "office""#,
    ),
    (
        "worker",
        r#"security.protocol = "sasl_ssl"
        sasl.mechanism = "SCRAM-SHA-512"
        sasl.username = "worker"
        sasl.password.file = "@DIR@/worker.password""#,
    ),
    (
        "invoicing",
        r#"security.protocol = "sasl_ssl"
        sasl.mechanism = "SCRAM-SHA-256"
        sasl.username = "invoicing""#,
    ),
    ("anonymous", r#"security.protocol = "ssl""#),
];

struct Cluster {
    folder: TempDir,
    /// The listeners' addresses.
    mutual_tls: String,
    tls: String,
    sasl: String,
}

fn make_certificates(folder: &Path) {
    let signed = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE";
    for (name, more) in [
        ("ca", "-noenc".into()),
        ("stranger", "-noenc".into()),
        ("broker", format!("-noenc {signed} -addext subjectAltName=IP:127.0.0.1")),
        ("scada", format!("-passout pass:scada-{SECRET} {signed}")),
    ] {
        let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -days 2";
        let arguments = format!("{request} -subj /CN={name} -keyout {name}.key -out {name}.pem {more}");
        run(Command::new("openssl").args(arguments.split(' ')).current_dir(folder));
    }
}

impl Cluster {
    fn start() -> Self {
        let common = root().join("deploy/scripts/common.sh");
        let ports = run(Command::new("bash").args(["-c", r#"source "$0" && free_ports 2"#]).arg(common));
        let mut addresses = ports.split_whitespace().map(|port| format!("127.0.0.1:{port}"));
        let tls = addresses.next().unwrap();
        let sasl = addresses.next().unwrap();
        let mut cluster = Self { folder: tempfile::tempdir().unwrap(), mutual_tls: String::new(), tls, sasl };

        make_certificates(cluster.folder.path());
        cluster.write("broker.both", &(cluster.read("broker.key") + &cluster.read("broker.pem")));
        cluster.write("worker.password", "worker-@SECRET@\n");
        for (role, settings) in CONFIGS {
            cluster.write(&format!("{role}.toml"), &format!("[kafka]\nssl.ca.location = \"@DIR@/ca.pem\"\n{settings}"));
        }
        let mut start = kafka_script();
        start.env("KAFKA_PROPERTIES", cluster.write("broker.properties", &[KEYS, LISTENERS].concat()));
        start.env("KAFKA_FORMAT", SCRAM_USERS.replace("@SECRET@", SECRET));
        cluster.mutual_tls = run(start.arg("start").arg(cluster.path("kafka"))).trim().into();
        cluster
    }

    fn path(&self, name: &str) -> String {
        self.folder.path().join(name).display().to_string()
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Fills in the template, and returns the file's path.
    fn write(&self, name: &str, template: &str) -> String {
        let filled = template.replace("@DIR@/", &self.path("")).replace("@SECRET@", SECRET);
        std::fs::write(self.path(name), filled.replace("@TLS@", &self.tls).replace("@SASL@", &self.sasl)).unwrap();
        self.path(name)
    }

    fn grant(&self) {
        let admin = self.write("admin.properties", &format!("security.protocol=SSL{KEYS}"));
        run(Command::new("deploy/kafka/acls.sh")
            .current_dir(root())
            .env("KAFKA_ACLS", "deploy/scripts/kafka.sh tool org.apache.kafka.tools.AclCommand")
            .args(["heat", "User:CN=scada", "User:office", "User:worker", "User:invoicing"])
            .args(["--bootstrap-server", &self.mutual_tls, "--command-config", &admin]));
    }

    fn installation(&self, role: &str) -> Installation {
        let brokers = match role {
            "admin" | "scada" => &self.mutual_tls,
            "anonymous" => &self.tls,
            _ => &self.sasl,
        };
        Installation { prefix: "heat".into(), ..Installation::without_topics(brokers) }
    }

    /// Runs meterflow as `role`. Whatever comes of it, it must show no secret.
    #[track_caller]
    fn attempt(&self, role: &str, arguments: &str, input: &str) -> Output {
        let arguments = arguments.replace("@SECRET@", SECRET);
        let mut command = self.installation(role).command(&arguments.split(' ').collect::<Vec<_>>());
        command.current_dir(&self.folder).args(["--config", &format!("{role}.toml")]);
        if matches!(role, "office" | "invoicing") {
            command.env("METERFLOW_KAFKA_SASL_PASSWORD", format!("{role}-{SECRET}"));
        }
        let output = feed(&mut command, input);
        self.assert_no_secret(&(text(&output.stdout) + &text(&output.stderr)));
        output
    }

    /// It succeeds with no warning. Returns its standard output.
    #[track_caller]
    fn allows(&self, role: &str, arguments: &str, input: &str) -> String {
        let output = self.attempt(role, arguments, input);
        assert!(!text(&output.stderr).contains(" WARN "), "{role}, {arguments}: {}", text(&output.stderr));
        succeeded(output)
    }

    /// It fails before the 10 s that a silent broker is given, and its last line has `cause`.
    #[track_caller]
    fn refuses(&self, role: &str, arguments: &str, input: &str, cause: &str) {
        let started = Instant::now();
        let output = self.attempt(role, arguments, input);
        let took = started.elapsed();
        let log = text(&output.stderr);
        let error = log.lines().last().unwrap_or_default();
        assert!(output.status.code() == Some(1) && error.contains(cause), "{role}, {arguments}: {error}");
        assert!(took < Duration::from_secs(10), "{role}, {arguments}: {took:?}");
    }

    #[track_caller]
    fn assert_no_secret(&self, shown: &str) {
        let key = self.read("broker.key");
        for secret in key.lines().filter(|line| !line.starts_with('-')).chain([SECRET]) {
            assert_eq!(shown.lines().find(|line| line.contains(secret)), None);
        }
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        kafka_script().arg("stop").arg(self.path("kafka")).status().unwrap();
    }
}

#[test]
fn four_roles_bill_a_month_with_the_least_rights() {
    let cluster = Cluster::start();
    cluster.grant();
    cluster.allows("admin", "topics create --partitions 2 -X debug=all", "");
    let workers = cluster.installation("worker");
    let mut worker = workers.worker("a", &["--config", &cluster.path("worker.toml"), "-X", "debug=all"]).ready();

    a_month_is_billed(&cluster);
    a_forbidden_look_at_the_settings_is_a_warning(&cluster);
    no_role_can_do_anothers_work(&cluster);
    bad_credentials_are_named(&cluster);
    mistakes_and_help_show_no_secret(&cluster);

    worker.signal("TERM");
    assert_eq!(worker.exit(), Some(0));
    assert!(worker.log().contains("sasl.password = [redacted]"));
    assert!(!worker.log().contains("cannot be checked"));
    cluster.assert_no_secret(&worker.log());
}

fn a_forbidden_look_at_the_settings_is_a_warning(cluster: &Cluster) {
    assert_eq!(cluster.allows("worker", "topics check --strict", ""), "");
    let printed = cluster.allows("office", "topics check", "");
    assert!(
        printed.starts_with("warning: heat.readings, heat.facts,") && printed.contains("DescribeConfigs"),
        "{printed}"
    );
    cluster.refuses("worker", "topics create --readings-days 9", "", "AlterConfigs is denied");
}

fn a_month_is_billed(cluster: &Cluster) {
    let month = january("P");
    let [tariff, contract, first, last] = month.lines().collect::<Vec<_>>().try_into().unwrap();
    let published = cluster.attempt("office", "publish - -X debug=all", tariff);
    assert!(published.status.success() && !text(&published.stderr).contains("thrd:GroupCoordinator"));
    cluster.allows("scada", "publish - -X debug=all", first);
    // These two land on the wrong partition, so the worker needs its right to forward them.
    let astray = 1 - home("P", 2);
    send_raw(cluster, "office", Topic::Facts, astray, contract).unwrap();
    send_raw(cluster, "scada", Topic::Readings, astray, last).unwrap();

    // SCADA cannot set a price, either openly or through the topic that it may write.
    let cheap = tariff.replace(r#""energy_gj":300"#, r#""energy_gj":1"#);
    cluster.refuses("scada", "publish -", &cheap, "heat.reference does not exist, or access to it is denied");
    let refusal = send_raw(cluster, "scada", Topic::Reference, 0, &cheap).unwrap_err();
    assert_eq!(refusal.rdkafka_error_code(), Some(RDKafkaErrorCode::TopicAuthorizationFailed));
    send_raw(cluster, "scada", Topic::Readings, 0, &cheap).unwrap();

    cluster.allows("office", "close --wait --timeout 60 --until 2017-02-01", "");
    cluster.allows("worker", "backup backup", "");
    let billed = net(&parse(&cluster.allows("invoicing", "events billing --format json -X debug=all", "")));
    assert_eq!(billed, net(&settle(&month, "2017-02-01")));
    assert_eq!(billed["P,C,2017-01,energy"].to_string(), "30000.00");
    let statement = cluster.allows("invoicing", "statement --customer C --period 2017-01", "");
    assert!(statement.contains("30000.00") && statement.contains("It is not known whether"), "{statement}");
    assert!(cluster.allows("admin", "events rejected --format json", "").contains("a tariff is not accepted here"));
}

/// Sends a record as a role's own software might, with no check of where it belongs.
fn send_raw(cluster: &Cluster, role: &str, topic: Topic, partition: i32, record: &str) -> KafkaResult<()> {
    let own = match role {
        "scada" => vec![
            ("security.protocol", "ssl".into()),
            ("ssl.certificate.location", cluster.path("scada.pem")),
            ("ssl.key.location", cluster.path("scada.key")),
            ("ssl.key.password", format!("scada-{SECRET}")),
        ],
        _ => vec![
            ("security.protocol", "sasl_ssl".into()),
            ("sasl.mechanism", "PLAIN".into()),
            ("sasl.username", role.into()),
            ("sasl.password", format!("{role}-{SECRET}")),
        ],
    };
    let mut config: ClientConfig = own.into_iter().map(|(key, value)| (key.to_owned(), value)).collect();
    config.set("bootstrap.servers", cluster.installation(role).brokers).set("ssl.ca.location", cluster.path("ca.pem"));
    let producer: BaseProducer<Delivery> = config.create_with_context(Delivery::default()).unwrap();
    producer.send(BaseRecord::<(), _>::to(&format!("heat.{topic}")).partition(partition).payload(record)).unwrap();
    producer.flush(Duration::from_secs(30)).unwrap();
    producer.context().0.get().unwrap().clone()
}

#[derive(Default)]
struct Delivery(OnceLock<KafkaResult<()>>);

impl ClientContext for Delivery {}

impl ProducerContext for Delivery {
    type DeliveryOpaque = ();

    fn delivery(&self, result: &DeliveryResult<'_>, (): ()) {
        self.0.get_or_init(|| result.as_ref().map(drop).map_err(|(error, _)| error.clone()));
    }
}

fn no_role_can_do_anothers_work(cluster: &Cluster) {
    let reading = reading("P", "2017-03-01T00:00:00+01:00", 120);
    let contract = contract("Q", "");
    for (role, arguments, input, cause) in [
        ("scada", "publish -", contract.as_str(), "denied"),
        ("scada", "close --until 2017-03-01", "", "denied"),
        ("scada", "events billing", "", "denied"),
        ("office", "publish -", &reading, "denied"),
        ("worker", "publish -", TARIFF, "authorization failed"),
        ("invoicing", "events signals", "", "denied"),
        ("invoicing", "publish -", TARIFF, "denied"),
        // TLS alone connects, and gives no identity.
        ("anonymous", "events billing", "", "denied"),
    ] {
        cluster.refuses(role, arguments, input, cause);
    }
}

fn bad_credentials_are_named(cluster: &Cluster) {
    for (role, settings, cause) in [
        ("office", "sasl.password=wrong-@SECRET@", "Invalid username or password"),
        ("invoicing", "sasl.password=wrong-@SECRET@ -X debug=all", "invalid credentials"),
        ("anonymous", "ssl.ca.location=stranger.pem", "certificate verify failed"),
        ("scada", "ssl.certificate.location=stranger.pem -X ssl.key.location=stranger.key", "certificate"),
        ("scada", "ssl.key.password=wrong-@SECRET@", "check the key and ssl.key.password"),
    ] {
        cluster.refuses(role, &format!("events billing -X {settings}"), "", cause);
    }
}

fn mistakes_and_help_show_no_secret(cluster: &Cluster) {
    cluster.refuses("office", "events billing -X sasl.pasword=@SECRET@", "", "`sasl.pasword` is not accepted");
    cluster.refuses("office", "events billing -X @SECRET@", "", "-X takes KEY=VALUE");
    cluster.write("unquoted.toml", "[kafka]\nsasl.password = @SECRET@\n");
    cluster.refuses("unquoted", "events billing", "", "unquoted.toml:2");

    let config =
        cluster.write("help.toml", "set = [\"sasl.password=@SECRET@\"]\n[kafka]\nsasl.password = \"@SECRET@\"");
    let mut help = meterflow();
    help.env("METERFLOW_KAFKA_SASL_PASSWORD", SECRET).env("METERFLOW_SET", format!("sasl.password={SECRET}"));
    cluster.assert_no_secret(&run(help.args(["worker", "--help", "--config", &config])));
}
