"""Reading the files that people write and save, with errors that name the place."""
