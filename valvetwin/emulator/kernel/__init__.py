"""The physics, compiled as one Numba kernel. SI throughout; true pressures are absolute."""
