"""What the rules run besides `ems` itself."""
