"""Traces in, findings out. Sees only what an instrument would record, and the nameplate."""
