"""A study as JSON: SI, with the unit in the key, and pressures gauge."""

from dataclasses import asdict
from typing import Any

from valvetwin.emulator.parts.body import CV_PER_KV
from valvetwin.sizing.forces import bench_set_limit
from valvetwin.sizing.installed import Point
from valvetwin.sizing.study import Study
from valvetwin.sizing.summary import assumptions, why_silent
from valvetwin.units import ATMOSPHERE


def as_json(found: Study) -> dict[str, Any]:
    body, curve = found.datasheet.body, found.curve
    return {
        "version": 1,
        "tag": found.duty.sheet.service.tag,
        "passed": not found.failed,
        "proposed": found.proposed,
        "body": {
            "type": body.type,
            "size_m": found.valve.size,
            "port_diameter_m": body.port_diameter,
            "balanced": body.balanced,
            "characteristic": "table" if isinstance(body.kv or body.cv, tuple) else body.characteristic,
            "rated_cv": body.rated_kv * CV_PER_KV,
            "rated_kv": body.rated_kv,
        },
        "conditions": {point.case.name: _point(point) for point in found.points},
        "installed": {
            "authority": curve.authority,
            "authority_reason": None if found.duty.knows_system else "it takes a system, or two conditions",
            "rangeability": curve.rangeability,
            "travel_pct": list(range(101)),
            "flow_kg_s": curve.flows.tolist(),
            "gain": curve.gains.tolist(),
        },
        "shutoff": {
            "inlet_pa": found.duty.shutoff[0] - ATMOSPHERE,
            "outlet_pa": found.duty.shutoff[1] - ATMOSPHERE,
            "shuts": found.forces.closing.spare >= 0,
            "leakage_class": body.leakage_class.upper(),
            "leakage_share": found.lane.class_leak,
            "leakage_kg_s": found.leakage,
            "test_leakage_m3_s": found.test_leakage,
        },
        "actuator": _actuator(found),
        "rules": [asdict(rule) for rule in found.rules],
        "assumptions": assumptions(found),
    }


def _point(point: Point) -> dict[str, Any]:
    limits = ("incipient", "damage", "choking")
    return {
        "flow_kg_s": point.case.flow,
        "inlet_pa": point.case.ends[0] - ATMOSPHERE,
        "outlet_pa": point.case.ends[1] - ATMOSPHERE,
        "cv": point.kv and point.kv * CV_PER_KV,
        "kv": point.kv,
        "travel_pct": point.travel,
        "fp": point.piping_factor,
        "fr": point.viscous_factor,
        "regime": point.regime,
        **{f"{limit}_drop_pa": getattr(point.cavitation, limit, None) for limit in limits},
        "noise_dba": point.noise,
        "noise_reason": why_silent(point),
        "power_lost_w": point.power,
    }


def _actuator(found: Study) -> dict[str, Any]:
    v, forces, actuator = found.lane, found.forces, found.datasheet.actuator
    return {
        "type": actuator.type,
        "action": actuator.action,
        "travel_m": v.stroke,
        "area_m2": actuator.working_area or None,
        "arm_m": v.arm or None,
        "bench_set_pa": actuator.bench_set,
        "bench_set_limit_pa": bench_set_limit(v, forces),
        "supply_pa": v.regulator_setting or None,
        "rated_thrust_n": v.rated_thrust,
        "fluid_force_n": forces.fluid,
        "friction_n": forces.friction,
        "seat_load_n": None if forces.seat_load_needed is None else forces.seat_load,
        "seat_load_needed_n": forces.seat_load_needed,
        "closing_spare_n": forces.closing.spare,
        "opening_spare_n": forces.opening.spare,
        "pull_n_m": forces.stiffness and forces.stiffness.pull,
        "stiffness_n_m": forces.stiffness and forces.stiffness.hold,
    }
