"""Simulated loops with known answers, for benchmarks/stiction.py."""
