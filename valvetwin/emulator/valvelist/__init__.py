"""The valve list: a table with one row a valve, read as the plant file that says the same."""

from valvetwin.emulator.valvelist.reader import is_valve_list, read_list

__all__ = ["is_valve_list", "read_list"]
