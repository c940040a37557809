"""One method a file. Each has `run(model) -> Finding`, and is private to the package."""
