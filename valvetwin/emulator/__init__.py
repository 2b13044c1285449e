"""Datasheets in, a running plant out."""
