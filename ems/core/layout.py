"""Where the package and its workflow lie."""

import zlib
from contextlib import suppress
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def workflow_root() -> Path:
    """A wheel carries a copy of the workflow; a checkout has it beside the package."""
    return _PACKAGE / "packaged" if (_PACKAGE / "packaged/Snakefile").exists() else _PACKAGE.parent


def folder_with_only_ems(within: Path) -> Path:
    """For another Python's path. Our own folder may be full of packages built for this one."""
    folder = within.absolute() / f"path-{zlib.crc32(bytes(_PACKAGE)):08x}"
    folder.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        (folder / "ems").symlink_to(_PACKAGE, target_is_directory=True)
    return folder
