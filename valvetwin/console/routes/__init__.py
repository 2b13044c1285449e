"""The HTTP API, one module for each part of the console. Each has `router(console)`."""
