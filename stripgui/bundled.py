"""Where the files that ship with the program are."""

from pathlib import Path


def bundled(folder: str, name: str) -> Path:
    """A wheel has `resources` and `sample_strips` inside the package; a checkout, beside it."""
    package = Path(__file__).parent
    return (package if (package / folder).is_dir() else package.parent) / folder / name
