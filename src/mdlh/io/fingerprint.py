"""A digest of what some code does, so that a change to it remakes its results and no others.

It covers the syntax tree of a file, and of every module of mdlh or file beside it that it imports, with a package's
templates. Comments, docstrings, layout and the order of imports do not count.
"""

import ast
import functools
import hashlib
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# These decide no result, and nearly everything imports them.
_IGNORED = ("errors.py", "__init__.py", "__init__.pyi")
_TEMPLATES = (".html", ".css", ".js")


def fingerprint(path: str | Path, function: str | None = None) -> str:
    """``path`` may be relative to the package. With ``function``, the file's functions that it does
    not lead to are left out."""
    start = PACKAGE / path
    # A user's `from mdlh import ...` may lead to any public name.
    ignored = {PACKAGE / name for name in _IGNORED} if PACKAGE in start.parents else set()
    texts, pending = {}, [start]
    while pending:
        current = pending.pop()
        if current not in texts:
            texts[current], imports = _read(current, current.read_bytes(), function if current == start else None)
            if current.name == "__init__.py":
                templates = sorted(path for path in current.parent.iterdir() if path.suffix in _TEMPLATES)
                texts[current] += "".join(path.read_text(encoding="utf-8") for path in templates)
            pending += [
                found for found in imports if found.is_file() and found not in ignored and _counts(current, found)
            ]
    return hashlib.sha256("".join(sorted(texts.values())).encode()).hexdigest()[:16]


def _counts(importer: Path, imported: Path) -> bool:
    """An estimator can show its fit, but how it does that changes no fit."""
    return importer.parent != PACKAGE / "estimators" or PACKAGE / "report" not in imported.parents


@functools.cache
def _read(path: Path, source: bytes, function: str | None) -> tuple[str, list[Path]]:
    tree = ast.parse(source)
    if function:
        _keep_what_leads_from(tree, function)
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.level and path.parent == PACKAGE:
            names += [f"mdlh.{node.module}"]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
            node.body = node.body[1:] or [ast.Pass()]
    statements = [ast.unparse(node) for node in tree.body]
    imports = sorted(text for text in statements if text.startswith(("import ", "from ")))
    files = []
    for parts in (name.split(".") for name in names):
        if parts[0] == "mdlh" or PACKAGE not in path.parents:
            module = (PACKAGE.parent if parts[0] == "mdlh" else path.parent).joinpath(*parts)
            files += [module.with_suffix(".py"), module / "__init__.py", module / "__init__.pyi"]
    return "\n".join(imports + [text for text in statements if text not in imports]), files


def _keep_what_leads_from(tree: ast.Module, function: str) -> None:
    functions = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    kept = [node for node in tree.body if not isinstance(node, ast.FunctionDef) or node.name == function]
    for node in kept:
        called = {name.id for name in ast.walk(node) if isinstance(name, ast.Name)}
        kept += [functions[name] for name in sorted(called & set(functions)) if functions[name] not in kept]
    tree.body = kept
