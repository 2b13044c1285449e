"""MQTT 3.1.1, on aiomqtt. The plant is a client of a broker, which may be embedded."""

from valvetwin.protocols.mqtt.broker import find_broker
from valvetwin.protocols.mqtt.embedded import EmbeddedMqtt
from valvetwin.protocols.mqtt.server import MqttServer

__all__ = ["EmbeddedMqtt", "MqttServer", "find_broker"]
