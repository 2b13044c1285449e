import asyncio
import socket

from valvetwin.protocols.mqtt.broker import Broker
from valvetwin.protocols.mqtt.connection import Connection
from valvetwin.protocols.mqtt.messages import Topics


async def test_a_broker_that_dies_in_mid_publish_leaves_no_watch_on_the_next_socket():
    paho = Connection(Broker("127.0.0.1", 1883), "twin", Topics("twin").status(False), print)._client
    with socket.socket() as dying:
        number = dying.fileno()
        paho.on_socket_register_write(paho, None, dying)
    with socket.socket():  # which takes the same number
        await asyncio.sleep(0)
        assert not asyncio.get_running_loop().remove_writer(number)
