"""Timed and checked runs of `ems` and of other solvers, for the workflow and the benchmarks."""
