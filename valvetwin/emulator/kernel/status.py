"""What the instrument says of itself."""

from valvetwin.emulator.kernel.fields import AUTO, FUNCTION_CHECK, NO_TEST, NORMAL, Lane
from valvetwin.emulator.kernel.jit import physics


@physics
def report(v: Lane) -> None:
    v.deviation = v.target - v.travel
    v.health = FUNCTION_CHECK if (v.mode < AUTO) | (v.test_access != NO_TEST) else NORMAL
