"""One for each command: its question, and its result. None imports another."""
