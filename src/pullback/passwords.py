"""Addresses as they may be shown: without the passwords and tokens that they can hold."""

import re

_SCHEME = r"\b[A-Za-z][A-Za-z0-9+.-]{0,20}://?"  # a Path keeps only one of the slashes
# Up to the last @, since people leave / and @ in a password unescaped. A lone name may be a token.
_LOGIN = r"(?:[^\s/:]*:\S*|[^\s/]+)@"
_SECRET_WORDS = "auth|credential|key|pass|pwd|secret|sig|token"
_SECRET_PARAMETER = rf"(?i)([?&](?=[\w-]*?(?:{_SECRET_WORDS}))[\w-]*+=)"


def without_passwords(text: str) -> str:
    """`text`, with *** for the secrets of every address in it."""
    # Each word is cut at its last @ first; otherwise every scheme in it would search to its end.
    text = re.sub(r"(?<!\S)\S*@", _without_logins, text)
    return re.sub(rf"{_SECRET_PARAMETER}(?:[^\s&:]|:(?=\S))+", r"\1***", text)


def _without_logins(word: re.Match[str]) -> str:
    return re.sub(f"({_SCHEME}){_LOGIN}", r"\1***@", word[0])


def shown(address: str) -> str:
    """The same for one address, which may lack its scheme or have spaces in its password."""
    return without_passwords(
        re.sub(rf"(?s)^((?:{_SCHEME})?+)(?:[^/:]*:.*|[^/]+)@", r"\1***@", address)
    )
