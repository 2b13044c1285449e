"""What a valve is piped to: fluids, processes, their transmitters and their local controllers."""
