"""Timing: the harness behind `make benchmark`, outside programs, and the workflow's timed jobs."""
