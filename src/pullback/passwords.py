"""Addresses as they may be shown: without the passwords and tokens that they can hold."""

import re

_SCHEME = r"\b[A-Za-z][A-Za-z0-9+.-]{0,20}://?"  # a Path keeps only one of the slashes
# Up to the last @, since people leave / and @ in a password unescaped. A lone name may be a token.
_LOGIN = r"(?:[^\s/:]*:\S*|[^\s/]+)@"
_SECRET_PARAMETER = r"(?i)([?&][\w-]*(?:auth|credential|key|pass|pwd|secret|sig|token)[\w-]*=)"


def without_passwords(text: str) -> str:
    """`text`, with *** for the secrets of every address in it."""
    text = re.sub(f"({_SCHEME}){_LOGIN}", r"\1***@", text)
    return re.sub(rf"{_SECRET_PARAMETER}(?:[^\s&:]|:(?=\S))+", r"\1***", text)


def shown(address: str) -> str:
    """The same for one address, which may lack its scheme or have spaces in its password."""
    return without_passwords(
        re.sub(rf"(?s)^((?:{_SCHEME})?+)(?:[^/:]*:.*|[^/]+)@", r"\1***@", address)
    )
