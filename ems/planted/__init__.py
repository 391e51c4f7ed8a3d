"""Instances with a known answer, and the checks of a result against it."""
