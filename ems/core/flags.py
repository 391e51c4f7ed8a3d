"""Keyword arguments as the words of a command line."""

from collections.abc import Mapping


def flag(name: str) -> str:
    """Return `-l` for l, and `--max-motifs` for max_motifs."""
    return f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"


def flags(options: Mapping[str, object]) -> list[str]:
    """Return options as command-line words. None and False leave an option out."""
    words = []
    for name, value in options.items():
        if isinstance(value, list):
            words += [flag(name), *map(str, value)]
        elif value is not None and value is not False:
            words.append(flag(name) if value is True else f"{flag(name)}={value}")
    return words
