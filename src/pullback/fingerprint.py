"""A checksum of what Python source does, blind to comments, docstrings, layout and messages."""

import ast
import hashlib
import warnings


def fingerprint(source: bytes) -> str:
    """Return a checksum that is the same under every supported Python, as `ast.dump` is not."""
    try:
        with warnings.catch_warnings(action="ignore"):  # importing it will give them
            content = ascii(_plain(ast.parse(source))).encode()
    except (SyntaxError, ValueError, RecursionError):
        content = source
    return hashlib.sha256(content).hexdigest()[:16]


def _plain(node: object) -> object:
    if isinstance(node, list):
        return [_plain(item) for item in node if not _does_nothing(item)]
    if isinstance(node, ast.Constant):
        return [node.value]
    if isinstance(node, ast.JoinedStr):  # Pythons differ in how they cut up and pad its text
        parts = (str(p.value) if isinstance(p, ast.Constant) else [p] for p in node.values)
        return "JoinedStr", [_plain(item) for part in parts for item in part]
    if isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call):
        return "Raise", _plain(node.exc.func)
    if not isinstance(node, ast.AST):
        return node
    # Later Pythons add fields, which are empty in code that the earlier ones can read.
    fields = ((name, _plain(value)) for name, value in sorted(ast.iter_fields(node)))
    return type(node).__name__, [field for field in fields if field[1] not in (None, [])]


def _does_nothing(node: object) -> bool:
    """Return whether a statement is a docstring or `pass`."""
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant)
    return isinstance(node, ast.Pass)
