"""The shape that every test's result has."""

from typing import Any

Result = dict[str, Any]


def measured(**values: Any) -> Result:
    """Text in place of a measurement is the reason why there is none: it moves to `reasons`, and leaves None."""
    reasons = {key: value for key, value in values.items() if isinstance(value, str)}
    return values | dict.fromkeys(reasons) | {"reasons": reasons}


def unmeasured(reason: str, *keys: str) -> Result:
    return measured(**dict.fromkeys(keys, reason))
