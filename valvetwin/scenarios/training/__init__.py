"""Operator training: an alarm list, and exercises that end in a debrief."""
