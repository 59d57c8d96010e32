"""OAUTHBEARER with OIDC: a token endpoint on loopback, and a real broker that verifies what it signs."""

import base64
import json
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from conftest import ROOT, Site, broker, wait_for
from steps import history, net, unbroken_run

SECRET = "hush7Qx"
# Short, so that the worker has to renew its tokens during the test.
TOKEN_SECONDS = 8
HANDLER = "org.apache.kafka.common.security.oauthbearer"
PROPERTIES = f"""
listeners=PLAINTEXT://127.0.0.1:@PORT@,CONTROLLER://127.0.0.1:@CONTROLLER_PORT@,OAUTH://127.0.0.1:@EXTRA_PORT@
listener.security.protocol.map=PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,OAUTH:SASL_PLAINTEXT
listener.name.oauth.sasl.enabled.mechanisms=OAUTHBEARER
listener.name.oauth.oauthbearer.sasl.jaas.config={HANDLER}.OAuthBearerLoginModule required;
listener.name.oauth.oauthbearer.sasl.server.callback.handler.class={HANDLER}.OAuthBearerValidatorCallbackHandler
listener.name.oauth.oauthbearer.connections.max.reauth.ms=3600000
sasl.oauthbearer.expected.audience=kafka
sasl.oauthbearer.expected.issuer=meterflow-test
"""


def encoded(data):
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()


class Issuer(ThreadingHTTPServer):
    def __init__(self, key):
        super().__init__(("127.0.0.1", 0), TokenRequest)
        self.key, self.issued, self.is_down = key, 0, False
        subprocess.run(["openssl", "genrsa", "-out", key, "2048"], check=True, capture_output=True)

    def public_keys(self):
        modulus = subprocess.check_output(["openssl", "rsa", "-in", self.key, "-noout", "-modulus"], text=True)
        number = encoded(bytes.fromhex(modulus.strip().removeprefix("Modulus=")))
        return {"keys": [{"kty": "RSA", "kid": "1", "alg": "RS256", "use": "sig", "e": "AQAB", "n": number}]}

    def token(self):
        now = int(time.time())
        claims = {"sub": "worker", "aud": "kafka", "iss": "meterflow-test", "iat": now, "exp": now + TOKEN_SECONDS}
        signed = ".".join(encoded(json.dumps(part).encode()) for part in ({"alg": "RS256", "kid": "1"}, claims))
        signature = subprocess.check_output(["openssl", "dgst", "-sha256", "-sign", self.key], input=signed.encode())
        self.issued += 1
        return f"{signed}.{encoded(signature)}"


class TokenRequest(BaseHTTPRequestHandler):
    def do_POST(self):
        form = self.rfile.read(int(self.headers["Content-Length"]))
        if self.server.is_down:
            return
        credentials = base64.b64decode(self.headers["Authorization"].removeprefix("Basic ")).decode()
        is_known = credentials == f"worker:{SECRET}" and b"grant_type=client_credentials" in form
        body = json.dumps({"access_token": self.server.token()} if is_known else {"error": "invalid_client"}).encode()
        self.send_response(200 if is_known else 401)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def issuer(tmp_path):
    with Issuer(tmp_path / "issuer.key") as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def oauth_site(binary, issuer, tmp_path):
    """Its configuration is the manual's, but for the addresses and TLS."""
    keys, properties, secret = tmp_path / "keys.json", tmp_path / "oauth.properties", tmp_path / "secret"
    keys.write_text(json.dumps(issuer.public_keys()))
    properties.write_text(f"{PROPERTIES}sasl.oauthbearer.jwks.endpoint.url={keys.as_uri()}\n")
    secret.write_text(SECRET + "\n")
    allowed = f"-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls={keys.as_uri()}"
    with broker(tmp_path / "kafka", KAFKA_PROPERTIES=str(properties), JAVA_TOOL_OPTIONS=allowed):
        address = (tmp_path / "kafka/0/server.properties").read_text().split("OAUTH://")[1].split()[0]
        site = Site(binary, address, tmp_path)
        manual = (ROOT / "docs/security.md").read_text().split("### OAuth")[1].split("```toml")[1].split("```")[0]
        config = manual.replace("https://login.example.com", f"http://127.0.0.1:{issuer.server_port}")
        config = config.replace("sasl_ssl", "sasl_plaintext").replace("/run/secrets/client-secret", str(secret))
        (site.folder / "meterflow.toml").write_text(config)
        site.environment |= {"METERFLOW_CONFIG": str(site.folder / "meterflow.toml"), "no_proxy": "127.0.0.1"}
        yield site
        site.kill_all()


def test_a_worker_bills_with_tokens_that_it_renews(oauth_site, issuer):
    site = oauth_site
    site.meterflow("topics", "create", "--partitions", "2")
    worker = site.worker().ready()
    first_tokens, ready_at = issuer.issued, time.monotonic()
    wait_for("its first tokens to expire", lambda: time.monotonic() > ready_at + TOKEN_SECONDS + 1)
    assert issuer.issued > first_tokens

    lines = history(site)
    published = site.meterflow("publish", "-", "-X", "debug=all", stdin="".join(lines))
    site.settle("2017-04-01")
    assert net(site.events("billing")) == unbroken_run(site, lines, "2017-04-01")

    refused = site.meterflow("events", "billing", "-X", f"sasl.oauthbearer.client.secret=wrong-{SECRET}", status=1)
    assert "invalid_client" in refused.stderr.splitlines()[-1]
    shown = published.stderr + refused.stderr + worker.log
    assert SECRET not in shown and encoded(b'{"alg": "RS256"') not in shown


def test_a_pipe_waits_for_a_token_endpoint_that_is_down(oauth_site, issuer):
    site = oauth_site
    site.meterflow("topics", "create", "--partitions", "1")
    issuer.is_down = True
    reading = json.dumps({"point": "P", "time": "2017-01-01T00:00:00Z", "volume": 1})
    gateway = f"(echo '{reading}'; while [ ! -e ended ] && [ -d /proc/$$ ]; do sleep 0.1; done) | meterflow publish -"
    publish = site.start("bash", "-c", gateway)
    publish.wait_for("it waits", lambda: "waiting, with the input held in memory" in publish.log)
    issuer.is_down = False
    (site.home / "ended").touch()
    assert publish.child.wait() == 0 and "published 1 records" in publish.log
