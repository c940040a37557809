"""The parameter studies that the source papers describe, one paper a file. Each file has `variations()`."""
