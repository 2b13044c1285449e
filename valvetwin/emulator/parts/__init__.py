"""The parts of a valve. Each module has one section of the datasheet, and builds the kernel's numbers from it."""
