"""Where the package's workflow lies."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def workflow_root() -> Path:
    """A wheel carries a copy of the workflow; a checkout has it beside the package."""
    return _PACKAGE / "packaged" if (_PACKAGE / "packaged/Snakefile").exists() else _PACKAGE.parent
