"""Recognise URLs, and find or mask the passwords in them."""

import re

PLACEHOLDER = re.compile(r"\$\{(secret:)?([\w-]+)\}")
"""${NAME} stands for an environment variable, and ${secret:name} for a Prefect Secret block."""

_SCHEME = r"[A-Za-z][\w+.-]+://"  # one letter would be a Windows drive
_KEY = r"(?:password|passwd|pwd|secret|token|signature|sig|(?:api|access|account)[_-]?key)"
_PASSWORDS = (
    re.compile(rf"{_SCHEME}(?:\$\{{[^}}]*\}}|[^:/\s])*+:([^\n]+)@"),
    re.compile(rf"(?i)(?:^|[?&;]|%3B)[\w-]*{_KEY}\s*(?:=|%3D)\s*([^&;\s]+)"),
)


def is_url(text: object) -> bool:
    """Return whether the value is a string that starts with a URL scheme or with a ${...} placeholder."""
    return isinstance(text, str) and bool(re.match(_SCHEME, text) or PLACEHOLDER.match(text))


def passwords_in(text: str) -> list[str]:
    """Return the passwords in a URL: the one before the host, and those in parameters such as password=."""
    return [password for pattern in _PASSWORDS for password in pattern.findall(text)]


def without_passwords(text: str) -> str:
    """Return the text with each password in a URL replaced by ***. Placeholders such as ${NAME} are kept."""
    for password in passwords_in(text):
        text = text if PLACEHOLDER.fullmatch(password) else text.replace(password, "***")
    return text


def check_no_password(url: str) -> str:
    """Return the URL, or raise ValueError if it holds a literal password, which would be stored and shown."""
    if is_url(url) and not all(PLACEHOLDER.fullmatch(password) for password in passwords_in(url)):
        raise ValueError(
            "the URL holds a password, which would be stored with every run. In its place write ${NAME} for an "
            "environment variable, or ${secret:name} for a Prefect Secret block"
        )
    return url
