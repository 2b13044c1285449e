import contextlib
import os
import shutil
import socket
from datetime import timedelta

import pytest
from asyncua import Client, ua
from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256
from cryptography import x509

from tests.protocols.opcua.clients import node
from tests.support import one_valve
from valvetwin import InputError
from valvetwin.emulator.live import LivePlant
from valvetwin.protocols.opcua import OpcUaServer, Security, certificate
from valvetwin.protocols.opcua.certificate import CERTIFICATE, KEY, identity

Mode = ua.MessageSecurityMode


@contextlib.asynccontextmanager
async def serving(security):
    server = OpcUaServer(LivePlant(one_valve()[0]), "127.0.0.1", 0, security)
    await server.start()
    try:
        yield server
    finally:
        await server.stop()


async def write(server, user=None, password=None, pki=None, mode=Mode.SignAndEncrypt):
    client = Client(server.address, timeout=60)
    if user:
        client.set_user(user)
        client.set_password(password)
    if pki:
        identity(pki, "127.0.0.1")
        own = server._security.folder / CERTIFICATE
        await client.set_security(SecurityPolicyBasic256Sha256, pki / CERTIFICATE, pki / KEY, None, own, mode)
    async with client:
        await node(client, "FV-101.setpoint").write_value(12.0)
    return server._live.traffic.latest()[-1]


async def test_only_the_user_gets_in_and_the_log_names_them(tmp_path):
    async with serving(Security("none", "dcs", "sésame", tmp_path)) as server:
        assert (await write(server, "dcs", "sésame")).peer.startswith("dcs@127.0.0.1:")
        for user, password in ("dcs", "wrong"), ("admin", "sésame"), ("dcs", ""):
            with pytest.raises(ua.uaerrors.BadUserAccessDenied):
                await write(server, user, password)
        with pytest.raises(ua.uaerrors.BadIdentityTokenRejected):
            await write(server)
        assert "needs a user name" in server._live.traffic.latest()[-1].refused


async def test_a_session_resumes_on_a_new_connection_only_with_the_password(tmp_path):
    async with serving(Security("none", "dcs", "sesame", tmp_path)) as server:
        first, second = Client(server.address.replace("//", "//dcs:sesame@"), timeout=60), Client(server.address, 60)
        async with first:
            await second.connect_sessionless()
            second.uaclient.protocol.authentication_token = first.uaclient.protocol.authentication_token
            second._policy_ids, second._server_nonce = first._policy_ids, first._server_nonce
            second.security_policy.peer_certificate = first.security_policy.peer_certificate
            with pytest.raises(ua.uaerrors.BadUserAccessDenied):
                await second.activate_session("dcs", "wrong")
            with pytest.raises(ua.uaerrors.BadUserAccessDenied):
                await node(second, "FV-101.setpoint").read_value()
            await second.activate_session("dcs", "sesame")
            assert await node(second, "FV-101.setpoint").read_value() == 0
        await second.disconnect_sessionless()


async def test_a_session_needs_the_security_asked_for_and_a_trusted_certificate(tmp_path):
    trusted, pki = tmp_path / "trusted", tmp_path / "client"
    trusted.mkdir()
    async with serving(Security("encrypt", folder=tmp_path / "server", trusted=trusted)) as server:
        [endpoint] = await Client(server.address, timeout=60).connect_and_get_server_endpoints()
        assert endpoint.SecurityMode == Mode.SignAndEncrypt
        with pytest.raises(ua.uaerrors.BadSecurityPolicyRejected):
            await write(server)
        with pytest.raises((ua.UaError, ConnectionError)):
            await write(server, pki=pki, mode=Mode.Sign)
        assert "offers only" in server._live.traffic.latest()[-1].refused
        with pytest.raises(ua.uaerrors.BadCertificateUntrusted):
            await write(server, pki=pki)
        [rejected] = (tmp_path / "server" / "rejected").iterdir()
        shutil.copy(rejected, trusted)
        assert (await write(server, pki=pki)).refused is None


@pytest.mark.asyncio(loop_scope="module")
@pytest.mark.parametrize("asked", ["opc.tcp://0.0.0.0:4840", "", "opc.tcp://[", "opc.tcp://localhost:1/x"])
async def test_endpoints_name_an_address_that_the_client_can_use(client, server, asked):
    [endpoint] = await client.uaclient.get_endpoints(ua.GetEndpointsParameters(EndpointUrl=asked))
    assert endpoint.EndpointUrl == ("opc.tcp://localhost:1" if "localhost" in asked else server.address)


def test_the_certificate_names_the_host_and_is_reused(tmp_path):
    made, _ = identity(tmp_path, "0.0.0.0")
    names = {str(name.value) for name in made.extensions.get_extension_for_class(x509.SubjectAlternativeName).value}
    assert {socket.gethostname(), "127.0.0.1", certificate.application_uri()} <= names and "0.0.0.0" not in names
    assert identity(tmp_path, "0.0.0.0")[0] == identity(tmp_path, "127.0.0.1")[0] == made
    assert os.name != "posix" or (tmp_path / KEY).stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("why", ["damaged", "out of date", "does not name twin.example"])
def test_an_unfit_certificate_is_renewed_with_a_warning(tmp_path, monkeypatch, caplog, why):
    with monkeypatch.context() as patch:
        if why == "out of date":
            patch.setattr(certificate, "_LIFE", timedelta(days=1))
        old, _ = identity(tmp_path, "127.0.0.1")
    if why == "damaged":
        (tmp_path / KEY).write_bytes(b"junk")
    assert identity(tmp_path, "twin.example")[0] != old
    assert why in caplog.text


def test_half_a_configuration_is_refused(tmp_path):
    with pytest.raises(InputError, match="VALVETWIN_OPCUA_PASSWORD"):
        Security(user="dcs")
    with pytest.raises(InputError, match="needs --opcua-security"):
        Security(trusted=tmp_path)
