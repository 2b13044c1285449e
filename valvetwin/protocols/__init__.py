"""Each protocol turns the one table of points into its wire format."""
