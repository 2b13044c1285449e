"""One module a test: the moves that it makes, and what its recording measures."""
