"""The workflow's timed jobs: measuring a process, published solvers, and scoring sites."""
