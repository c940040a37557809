"""CSV, text and xlsx tables, as people save them."""
