"""The plant as a client of mosquitto, watched and written by mosquitto's own clients."""

import asyncio
import contextlib
import getpass
import json
import signal
import socket
import subprocess

import pytest

from tests.support import eventually, need, one_valve, running, served, wait_for
from valvetwin.errors import InputError
from valvetwin.protocols.mqtt import MqttServer, connection, find_broker

STATE, SETPOINT, STATUS = "valvetwin/FV-101/state", "valvetwin/FV-101/set/setpoint", "valvetwin/status"


def run(program, *arguments):
    command = [need(program), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=60, check=True).stdout.strip()


class Clients:
    def __init__(self, port):
        self.port, self.options = port, ["-h", "127.0.0.1", "-p", port]

    def get(self, topic):
        return run("mosquitto_sub", *self.options, "-t", topic, "-C", 1, "-W", 30)

    def put(self, topic, payload, *options):
        run("mosquitto_pub", *self.options, "-t", topic, "-m", payload, *options)

    async def state(self):
        return json.loads(await asyncio.to_thread(self.get, STATE))


class Mosquitto(Clients):
    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            super().__init__(free.getsockname()[1])
        self.config, self.url, self.process = folder / "mosquitto.conf", f"mqtt://127.0.0.1:{self.port}", None

    def start(self, settings="allow_anonymous true"):
        self.config.write_text(f"user {getpass.getuser()}\nlistener {self.port} 127.0.0.1\n{settings}\n", "utf-8")
        self.process = subprocess.Popen([need("mosquitto"), "-c", self.config], stderr=subprocess.DEVNULL)
        wait_for(self.listens)

    def listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()


@pytest.fixture
def broker(tmp_path):
    broker = Mosquitto(tmp_path)
    yield broker
    broker.kill()


@contextlib.asynccontextmanager
async def twin(url, **login):
    plant, valve = one_valve(setpoint="40 %")
    async with running(plant) as live:
        server = MqttServer(live, find_broker(url, **login))
        await server.start()
        try:
            yield live, valve
        finally:
            await server.stop()


def test_a_write_moves_the_valve_and_a_kill_leaves_the_will(broker, tmp_path):
    broker.start()
    with served(tmp_path, "--mqtt", broker.url, "--speed", 10) as process:
        assert broker.get(STATUS) == "online"
        broker.put(SETPOINT, 65)
        wait_for(lambda: abs(json.loads(broker.get(STATE))["travel"] - 65) < 0.5)
        process.kill()
        wait_for(lambda: broker.get(STATUS) == "offline")


def test_the_embedded_broker_serves_mosquittos_clients(tmp_path):
    with served(tmp_path, "--mqtt", "embedded", "--mqtt-port", 0, "--mqtt-prefix", "site/a") as process:
        clients = Clients(process.ports["mqtt"])
        for setpoint in range(60, 66):
            clients.put("site/a/FV-101/set/setpoint", setpoint)
            wait_for(lambda sent=setpoint: json.loads(clients.get("site/a/FV-101/state"))["setpoint"] == sent, 30)
    assert process.returncode == 0
    assert process.log.read_text(encoding="utf-8").endswith("Press Ctrl-C to stop.\nStopped.\n")


async def test_a_refusal_is_answered_and_a_stop_says_offline(broker):
    broker.start()
    async with twin(broker.url):
        reply = asyncio.create_task(asyncio.to_thread(broker.get, "valvetwin/FV-101/reply"))
        await eventually(lambda: broker.put(SETPOINT, 120) or reply.done())
        assert "between 0 and 100" in json.loads(reply.result())["error"]
    assert broker.get(STATUS) == "offline"


async def test_a_retained_write_is_logged_and_moves_nothing(broker):
    broker.start()
    broker.put(SETPOINT, 90, "-r", "-q", 1)
    async with twin(broker.url) as (live, valve):
        assert "retained" in (await eventually(live.traffic.latest))[0].refused
        assert valve.read("setpoint") == 40


async def test_a_broker_that_starts_late_and_restarts_gets_every_state(broker, caplog):
    async with twin(broker.url) as (live, valve):
        live.paused = True
        await asyncio.sleep(1.2)
        assert caplog.text.count("MQTT has no broker") == 1
        for _ in range(2):
            broker.kill()
            broker.start()
            assert (await broker.state())["setpoint"] == 40
        broker.put(SETPOINT, 70)
        await eventually(lambda: valve.read("setpoint") == 70)
    assert {record.name for record in caplog.records} == {"valvetwin.protocols.mqtt.server"}


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs a way to suspend a process")
async def test_a_stalled_broker_stops_nothing_and_a_retained_write_is_not_replayed(broker, caplog, monkeypatch):
    monkeypatch.setattr(connection, "TIMEOUT", 2)
    broker.start()
    async with twin(broker.url) as (live, valve):
        broker.put(SETPOINT, 45, "-r")
        await eventually(lambda: valve.read("setpoint") == 45)
        broker.process.send_signal(signal.SIGSTOP)
        await live.write([(valve, "setpoint", 80)])
        await eventually(lambda: "MQTT has no broker" in caplog.text and live.read(valve, "travel") > 70)
        broker.process.send_signal(signal.SIGCONT)
        await eventually(lambda: live.traffic.latest()[-1].refused)
        await eventually(lambda: json.loads(broker.get(STATE))["travel"] > 70)
        assert (valve.read("setpoint"), broker.get(STATUS)) == (80, "online")
        broker.process.send_signal(signal.SIGSTOP)  # stopping must not wait for it either
    assert {record.name for record in caplog.records} == {"valvetwin.protocols.mqtt.server"}


@pytest.fixture
def login(broker, tmp_path):
    """Starts the broker with TLS, a client certificate and a password, and gives what lets a client in."""
    cert, key, passwords = tmp_path / "cert.pem", tmp_path / "key.pem", tmp_path / "passwords"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    run("openssl", *request.split(), "-out", cert, "-keyout", key)
    run("mosquitto_passwd", "-c", "-b", passwords, "twin", "secret")
    broker.start(f"cafile {cert}\ncertfile {cert}\nkeyfile {key}\nrequire_certificate true\npassword_file {passwords}")
    broker.url = broker.url.replace("mqtt", "mqtts")
    broker.options += ["--cafile", cert, "--cert", cert, "--key", key, "-u", "twin", "-P", "secret"]
    return {"user": "twin", "password": "secret", "ca": cert, "cert": cert, "key": key}


def test_tls_with_a_password_from_the_environment(broker, login, tmp_path, monkeypatch):
    monkeypatch.setenv("VALVETWIN_MQTT_PASSWORD", login.pop("password"))
    with served(
        tmp_path, "--mqtt", broker.url, *(f"--mqtt-{name}={value}" for name, value in login.items())
    ) as process:
        broker.put(SETPOINT, 65)
        wait_for(lambda: json.loads(broker.get(STATE))["setpoint"] == 65)
    assert "secret" not in process.log.read_text(encoding="utf-8") + process.addresses["mqtt"]


@pytest.mark.parametrize(("wrong", "why"), [({"password": "x"}, "refused the login"), ({"ca": None}, "not trusted")])
async def test_a_wrong_login_or_an_untrusted_broker_stops_the_start(broker, login, wrong, why):
    with pytest.raises(InputError, match=why):
        async with twin(broker.url, **login | wrong):
            pass


async def test_a_missing_client_certificate_is_suggested(broker, login, caplog):
    async with twin(broker.url, **login | {"cert": None, "key": None}):
        assert "--mqtt-cert" in caplog.text
