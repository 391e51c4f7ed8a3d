"""`ems find`: the table of engines, the planner that chooses among them, and the public function."""
