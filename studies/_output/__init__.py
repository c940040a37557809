"""From a result to a terminal, files, figures and a report."""
