"""Labelled data sets: a campaign file in, Parquet out, and the loader that reads it back."""
