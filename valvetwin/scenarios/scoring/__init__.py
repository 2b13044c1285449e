"""Scoring a diagnostic algorithm on labelled recordings."""
