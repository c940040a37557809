"""From the bytes of a study file to checked tables."""
