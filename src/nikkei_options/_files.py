"""Where the project's own files are, and how results are written."""

import os
import tempfile
from pathlib import Path


def bundled(relative: str) -> Path:
    """Locate notebooks, printed values or docs, in an installed wheel or in a checkout."""
    package = Path(__file__).resolve().parent
    root = package / "_bundled"
    return (root if root.is_dir() else package.parents[1]) / relative


def write_atomically(path: Path, content: bytes) -> None:
    """Write `path` so that an interruption leaves its old content or its new, never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".partial-") as scratch:
        partial = Path(scratch) / path.name
        partial.write_bytes(content)
        os.replace(partial, path)
