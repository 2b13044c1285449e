"""A PI level controller that stands in for a DCS. It speaks only Modbus TCP, and knows nothing of valvetwin."""

import argparse
import math
import time

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ConnectionException, ModbusException

OUTPUT, LEVEL = 0, 38  # the first valve's setpoint and process_value, from `valvetwin map`
SETPOINT = 50.0  # %
GAIN = 3.0
INTEGRAL_TIME = 40.0  # s
SCAN = 1.0  # s


class LevelController:
    def __init__(self, options: argparse.Namespace) -> None:
        self.client = ModbusTcpClient(options.host, port=options.port, timeout=30, retries=0)
        self.word_order = options.word_order
        self.sign = 1 if options.action == "direct" else -1  # direct opens the drain as the level rises
        self.integral = self.read(OUTPUT)  # a bumpless start

    def read(self, address: int) -> float:
        reply = self.client.read_holding_registers(address, count=2)
        if reply.isError():
            raise ModbusException(f"reading address {address} gave exception {reply.exception_code}")
        return self.client.convert_from_registers(reply.registers, self.client.DATATYPE.FLOAT32, self.word_order)

    def scan(self) -> None:
        level = self.read(LEVEL)
        if math.isnan(level):
            return
        error = self.sign * (limited(level) - SETPOINT)
        self.integral = limited(self.integral + GAIN * error * SCAN / INTEGRAL_TIME)
        output = limited(self.integral + GAIN * error)
        words = self.client.convert_to_registers(output, self.client.DATATYPE.FLOAT32, self.word_order)
        if self.client.write_registers(OUTPUT, words).isError():
            print(f"the valve refused {output:.1f} %")


def limited(percent: float) -> float:
    return min(max(percent, 0.0), 100.0)


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=5020)
    parser.add_argument("--action", choices=["direct", "reverse"], default="direct")
    parser.add_argument("--word-order", choices=["big", "little"], default="big", help="big is the high word first")
    return parser


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--speed", type=float, default=1.0, help="the plant's --speed")
    options = parser.parse_args()
    try:
        controller, due = LevelController(options), time.monotonic()
        while True:
            controller.scan()
            due += SCAN / options.speed
            time.sleep(max(0.0, due - time.monotonic()))
    except (ConnectionException, ConnectionError):
        print(f"stopped: the plant has ended, or has not started, at {options.host}:{options.port}")
    except (ModbusException, OSError) as error:
        print(f"stopped: {error}")


if __name__ == "__main__":
    main()
