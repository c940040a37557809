"""One method a file. Each has `run(model) -> Estimate`, and is private to the package."""
