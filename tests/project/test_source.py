"""Rules of the source code that ruff cannot check."""

import ast
from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[2]


def test_imports_go_one_way():
    layers = ["pricing", "market", "models", "studies", "report", "cli"]
    for path in (ROOT / "src/nikkei_options").glob("*/**/*.py"):
        own = path.relative_to(ROOT / "src/nikkei_options").parts[0]
        imports = [
            n
            for n in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            if isinstance(n, ast.ImportFrom)
        ]
        used = {n.module.split(".")[1] for n in imports if n.module.startswith("nikkei_options.")}
        allowed = layers[: layers.index(own) + 1]
        assert {name for name in used if not name.startswith("_")} <= set(allowed), path


def without_encoding(source):
    """Return the lines that would use the locale's encoding, which on Windows is not UTF-8.

    Ruff's PLW1514 misses `(folder / "name").read_text()`, as it cannot tell that this is a path.
    """
    lines = []
    for call in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)):
        name, keywords = ast.unparse(call.func), {keyword.arg for keyword in call.keywords}
        method = name.rpartition(".")[2]
        words = [a.value for a in call.args if isinstance(a, ast.Constant)]
        binary = any(word in ("rb", "wb", "ab", "xb", "w+b", "r+b") for word in words)
        on_a_path = isinstance(call.func, ast.Attribute) and ("path" in name.lower() or "/" in name)
        if "encoding" not in keywords and (
            (method == "read_text" and not call.args)
            or (method == "write_text" and len(call.args) < 2)
            or (method == "open" and (name == "open" or on_a_path) and not binary)
            or (name.startswith("subprocess.") and "text" in keywords)
        ):
            lines.append(call.lineno)
    return sorted(lines)


def test_text_is_read_and_written_with_an_explicit_encoding():
    faulty = "(a / 'b').read_text()\na.write_text(b)\nopen(a, 'w')\npath.open()\nopen(a, 'rb')"
    assert without_encoding(faulty) == [1, 2, 3, 4]
    sources = {
        path: path.read_text(encoding="utf-8")
        for folder in ("src", "tests", "benchmarks", "docs")
        for path in (ROOT / folder).rglob("*.py")
    }
    for path in ROOT.glob("notebooks/*.ipynb"):
        cells = nbformat.read(path, 4).cells
        sources[path] = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    found = [f"{path}:{line}" for path, text in sources.items() for line in without_encoding(text)]
    assert found == []
