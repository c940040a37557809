"""What can be asked of a limit state, one question a file."""
