"""What a register map can show: a point, one of its alerts or choices, or its quality."""

from dataclasses import dataclass

from valvetwin.emulator.alerts import ALERTS
from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.points import COLUMNS, POINTS, Point, Quality, Type

_QUALITY = COLUMNS["quality"]


@dataclass(frozen=True)
class Signal:
    """The point itself, unless one of the last three fields picks a part of it."""

    name: str
    description: str
    point: Point
    bit: int | None = None
    choice: int | None = None
    quality: bool = False

    @property
    def whole(self) -> bool:
        return self.name == self.point.name

    @property
    def is_flag(self) -> bool:
        return self.point.type is Type.FLAG if self.whole else not self.quality

    @property
    def writable(self) -> bool:
        return self.point.writable and not self.quality

    def read(self, row: Array) -> float:
        if self.quality:
            return self.point.quality(row.item(_QUALITY))
        value: float = row.item(COLUMNS[self.point.name])
        if self.bit is not None:
            return int(value) >> self.bit & 1
        return value if self.choice is None else value == self.choice


def _signals(point: Point) -> list[Signal]:
    qualities = ", ".join(f"{quality.value} {quality.name.lower()}" for quality in Quality)
    alerts = ALERTS if point.name == "alerts" else ()
    return [
        Signal(point.name, point.description, point),
        Signal(f"{point.name}.quality", f"Quality: {qualities}", point, quality=True),
        *(Signal(f"alerts.{alert.name}", alert.message, point, bit=alert.bit) for alert in alerts),
        *(
            Signal(f"{point.name}.{choice.replace(' ', '_')}", f"1 while {point.name} is {choice}", point, choice=index)
            for index, choice in enumerate(point.choices)
        ),
    ]


SIGNALS = {signal.name: signal for point in POINTS.values() for signal in _signals(point)}
