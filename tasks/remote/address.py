"""A URL as the user wrote it, and the same with its placeholders filled in. Only the first is ever shown."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from urllib.parse import quote, quote_plus, unquote

from ..common.errors import InputError
from ..common.urls import PLACEHOLDER, is_url, passwords_in

SecretReader = Callable[[str], str]
"""Returns the value of the Prefect Secret block with a name. Raises LookupError, with the reason, if it cannot."""

_MAX_MESSAGE_LENGTH = 300


@dataclass(frozen=True)
class Address:
    """A URL that may have placeholders for secrets, and the errors about it, which never show a password."""

    place: str  # where the user wrote it: a key of tirecast.toml, or an argument
    written: str
    read_secret: SecretReader = field(repr=False)
    _passwords: set[str] = field(default_factory=set, repr=False)

    def url(self) -> str:
        """Return the URL with its placeholders filled in. Keep it out of arguments of steps, results and messages."""
        url = PLACEHOLDER.sub(self._fill, self.written)
        for password in passwords_in(url):
            self._passwords.update((password, unquote(password)))
            url = url.replace(f":{password}@", f":{quote(password, safe='%')}@")  # or a part could pass for the host
        if not is_url(url) or PLACEHOLDER.match(url):
            raise self.invalid("is no URL", "It must start as postgresql:// or s3:// do.")
        return url

    def invalid(self, problem: str, remedy: str) -> InputError:
        return InputError(f"{self.place}: {self.written} {problem}. {remedy}")

    def unreachable(self, error: object) -> ConnectionError:
        """Return the error for a failure to connect, which is worth a retry."""
        return ConnectionError(f"{self.written} cannot be reached ({self.redact(error)})")

    def redact(self, error: object) -> str:
        """Return the first line of a library's error message, with any password in it masked."""
        text = str(error)
        forms = {form for value in self._passwords for form in (value, quote(value, safe=""), quote_plus(value))}
        for form in sorted(forms, key=len, reverse=True):
            text = text.replace(form, "***")
        return text.strip().partition("\n")[0][:_MAX_MESSAGE_LENGTH].rstrip(".") or type(error).__name__

    def _fill(self, found: re.Match[str]) -> str:
        is_block, name = found.groups()
        try:
            value = (self.read_secret(name) if is_block else os.environ.get(name, "")).strip("\r\n")
        except LookupError as error:
            raise self.invalid(f"needs the Prefect Secret block '{name}'", str(error)) from None
        if not value:
            kind = "Prefect Secret block" if is_block else "environment variable"
            raise self.invalid(f"needs the {kind} {name}, which is not set", "Set it where the forecast runs.")
        before, after = self.written[: found.start()], self.written[found.end() :]
        is_part = bool(before) and ("@" in after or "?" in before)  # a user, password or parameter may have any sign
        return quote(value, safe="") if is_part else value
