"""`reproduce`: the papers' parameter studies, as they state them, as their models give them, and as they should be."""
