"""YAML files as editors save them."""

from typing import Any

import yaml

from ems.core.errors import EmsError
from ems.io.text import PathLike, read_blocks


class _StrictLoader(yaml.SafeLoader):  # type: ignore[misc]
    """A loader that refuses repeated keys, of which PyYAML would silently keep the last."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if str(key.value).lower() in seen:
                raise yaml.MarkedYAMLError(
                    None, None, f"{key.value} is given twice", key.start_mark
                )
            seen.add(str(key.value).lower())
        return super().construct_mapping(node, deep)


def read_yaml(path: PathLike) -> dict[str, Any]:
    text = "".join(read_blocks(path)).replace("\xa0", " ")
    try:
        content = yaml.load(text, _StrictLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        raise EmsError(
            f"{place}: not valid YAML ({getattr(error, 'problem', error)}); indent with spaces, "
            "start notes with #, and put 'single quotes' around odd text"
        ) from None
    if not isinstance(content, dict | None):
        raise EmsError(f"{path}: expected lines of `key: value`; see config/README.md")
    return content or {}
