from ems.cli import run

run()
