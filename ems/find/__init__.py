"""`ems find`: the table of engines, the planner that picks one, and the public function."""
