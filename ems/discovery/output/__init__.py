"""The files and the report of `ems discover`."""
