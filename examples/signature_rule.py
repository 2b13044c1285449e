"""Names three faults from a signature and its baseline, by fitting a straight line to each stroke.

valvetwin score DIR --algorithm examples/signature_rule.py:diagnose
"""

import numpy as np

FRICTION = 1.3
SPRING = 0.05
SHIFT = 0.03


def measure(recording):
    """Friction, span and the pressure at the seat, in Pa."""
    travel, pressure = recording.columns["travel"], recording.columns["pressure"]
    opening = np.arange(travel.size) < travel.argmax()
    moving = (travel > 10) & (travel < 90)
    up, down = (np.polyfit(travel[rows] / 100, pressure[rows], 1) for rows in (moving & opening, moving & ~opening))
    span, start = (up + down) / 2
    return abs(np.polyval(up - down, 0.5)) / 2, span, start


def diagnose(recording):
    friction, span, start = measure(recording)
    old_friction, old_span, old_start = measure(recording.baseline)
    fault, size = None, None
    if friction > FRICTION * old_friction:
        fault, size = "packing-friction", friction / old_friction
    elif abs(span / old_span - 1) > SPRING:
        fault, size = "spring-rate", span / old_span
    elif abs(start - old_start) > SHIFT * abs(old_span):
        fault, size = "bench-set-shift", start - old_start
    return {"fault": fault, "estimates": {"friction_n": friction * recording.nameplate.area, "size": size}}
