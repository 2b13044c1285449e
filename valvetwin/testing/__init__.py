"""A served plant for other people's tests."""

from valvetwin.testing.served import ServedPlant

__all__ = ["ServedPlant"]
