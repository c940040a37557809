"""From a page of text, tables and pictures to a terminal, files and a report. It knows no result."""
