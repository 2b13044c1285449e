"""What the instructor station and the diagnostics view need, apart from HTTP."""
