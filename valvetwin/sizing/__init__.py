"""Sizing a valve and its actuator, and the engineering checks that `size` and `check` share."""
