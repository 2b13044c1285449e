"""The valve list: a table with one row a valve, read as the plant file that says the same."""

from valvetwin.emulator.valvelist.reader import ValveList, is_valve_list, read_list

__all__ = ["ValveList", "is_valve_list", "read_list"]
