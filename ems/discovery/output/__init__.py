"""Turn the search's results into tables, files and reports."""
