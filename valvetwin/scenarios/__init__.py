"""Things done to a plant over time: where the emulator and the diagnostics meet."""
