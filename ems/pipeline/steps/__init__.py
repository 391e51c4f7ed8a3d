"""The steps that the workflow's rules run besides the `ems` commands."""
