"""AGS4 files."""
