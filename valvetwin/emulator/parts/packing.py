"""The `packing` section."""

import math
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from valvetwin import units
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.parts.actuator import Actuator
from valvetwin.emulator.parts.common import Torque
from valvetwin.files.document import Problem
from valvetwin.files.schema import Section, keyword, quantity
from valvetwin.units import INCH, LBF

if TYPE_CHECKING:
    from valvetwin.emulator.datasheet import Datasheet

# Sliding friction in lbf by stem diameter in inches, from Fisher's actuator sizing figures, and breakaway ratio.
_STEMS = (0.375, 0.5, 0.75, 1.0)
_PACKINGS = {
    "ptfe": ((38, 50, 75, 100), 1.5),
    "double-ptfe": ((56, 75, 112.5, 150), 1.5),
    "graphite": ((190, 230, 440, 610), 1.12),
    "graphite-600": ((250, 320, 660, 850), 1.12),
}

_SEAL_FRICTION = 2 * LBF / INCH
"""N for each m of a piston's bore."""

_SLIP_DISTANCE = 0.15e-3
"""m of sliding over which the packing lets go of the stem."""

_SETTING_TIME = 20.0
"""s of rest over which it takes hold again."""


class Packing(Section):
    friction: Annotated[float, quantity(units.FORCE, "0 N", "100 kN")] | None = None
    torque: Torque | None = None
    material: Annotated[Literal["ptfe", "double-ptfe", "graphite", "graphite-600"], keyword] | None = None
    breakaway_ratio: Annotated[float, Field(ge=1, le=5)] | None = None
    viscous: Annotated[float, quantity(units.DAMPING, "0 N*s/m", "1e7 N*s/m")] | None = None
    stribeck_speed: Annotated[float, quantity(units.SPEED, "0.001 mm/s", "100 mm/s")] | None = None
    life: Annotated[float, Field(ge=1, le=1e12)] = 1e6

    @model_validator(mode="after")
    def _has_one_friction(self) -> Self:
        if self.friction is not None and self.torque is not None:
            raise Problem("torque", "give either friction or torque")
        return self


def _usual_seal_friction(actuator: Actuator) -> float:
    if actuator.seal_friction is not None or actuator.type == "spring-diaphragm":
        return 0.0
    return _SEAL_FRICTION * math.sqrt(4 / math.pi * actuator.working_area)


def build_packing(v: Lane, sheet: "Datasheet") -> None:
    """All friction is referred to the actuator's own stroke, and takes in that of a piston's seals."""
    packing = sheet.packing
    table, ratio = _PACKINGS[packing.material or "ptfe"]
    stem = sheet.body.stem_diameter / INCH
    nearest = min(max(stem, _STEMS[0]), _STEMS[-1])  # beyond the table, friction goes with the circumference
    typical = float(np.interp(nearest, _STEMS, table)) * stem / nearest * LBF
    if v.arm:  # a shaft turns in its packing, which acts at its radius
        typical = (typical * sheet.body.stem_diameter / 2 if packing.torque is None else packing.torque) / v.arm
    # A friction that is given is the whole valve's, as a signature would measure it.
    rated = typical + _usual_seal_friction(sheet.actuator) if packing.friction is None else packing.friction
    v.sliding_friction = rated + (sheet.actuator.seal_friction or 0.0)
    v.breakaway_friction = v.sliding_friction * (packing.breakaway_ratio or ratio)
    v.stribeck_speed = packing.stribeck_speed or 0.001 * v.stroke
    v.viscous_friction = v.sliding_friction / (2.0 * v.stroke) if packing.viscous is None else packing.viscous
    v.release_rate, v.setting_rate = 1 / _SLIP_DISTANCE, 1 / _SETTING_TIME
    v.packing_wear_rate = 1 / packing.life
    v.friction_share = 1.0
