from typing import NamedTuple

import pytest

from ems.cli import main
from ems.core.startup import start_lean

start_lean()


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run `ems` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file


@pytest.fixture(autouse=True)
def every_kernel_stands_alone(caplog):
    """One that does not still works, so only this would notice that it compiles on every run."""
    caplog.set_level("DEBUG", "ems.kernels")
    yield
    assert [r.getMessage() for r in caplog.get_records("call") if r.name == "ems.kernels"] == []
