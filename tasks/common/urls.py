"""Telling a URL from a path, and finding a password in one."""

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
    """A text that starts with a placeholder is taken for one too."""
    return isinstance(text, str) and bool(re.match(_SCHEME, text) or PLACEHOLDER.match(text))


def passwords_in(text: str) -> list[str]:
    """What a URL has in the places for a password: before the host, and in parameters such as password=."""
    return [password for pattern in _PASSWORDS for password in pattern.findall(text)]


def without_passwords(text: str) -> str:
    """For a message that quotes what the user wrote."""
    for password in passwords_in(text):
        text = text if PLACEHOLDER.fullmatch(password) else text.replace(password, "***")
    return text


def check_no_password(url: str) -> str:
    """A URL is stored with each run and is shown in messages, so its password must be a placeholder."""
    if is_url(url) and not all(PLACEHOLDER.fullmatch(password) for password in passwords_in(url)):
        raise ValueError(
            "the URL holds a password, which would be stored with every run. In its place write ${NAME} for an "
            "environment variable, or ${secret:name} for a Prefect Secret block"
        )
    return url
