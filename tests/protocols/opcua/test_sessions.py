import contextlib

import pytest
from asyncua import Client, ua

from tests.protocols.opcua.clients import Heard, advance, node
from tests.support import eventually
from valvetwin.protocols.opcua import connection
from valvetwin.protocols.opcua.subscriptions import Subscriptions

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def subscribe_and_vanish(address):
    client = Client(address, timeout=60, watchdog_intervall=60)
    await client.connect()
    subscription = await client.create_subscription(100, Heard())
    client.disconnect_socket()
    with contextlib.suppress(Exception):  # whatever asyncua raises once its socket has gone
        await client.disconnect()
    return subscription.subscription_id


async def test_clients_that_vanish_leave_only_their_last_few_subscriptions(server, client, live, monkeypatch):
    monkeypatch.setattr(connection, "MAX_ABANDONED", 2)
    heard, services, create = Heard(), [], Subscriptions.create_subscription
    monkeypatch.setattr(
        Subscriptions, "create_subscription", lambda s, *a, **k: services.append(s) or create(s, *a, **k)
    )
    kept = await client.create_subscription(20, heard)
    await kept.subscribe_data_change(node(client, "FV-101.setpoint"))
    left = [await subscribe_and_vanish(server.address) for _ in range(6)]

    running = services[0].subscriptions
    await eventually(lambda: set(running) == {kept.subscription_id, *left[-2:]})
    await node(client, "FV-101.setpoint").write_value(55.0, ua.VariantType.Double)
    await advance(live, 0.1)
    assert await eventually(lambda: 55 in heard.of("FV-101.setpoint"))
