"""`ems find`: the planner, shards, expected counts, and one folder an engine."""
