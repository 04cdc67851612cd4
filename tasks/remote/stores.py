"""Files at an fsspec URL, such as s3://bucket/folder. Each fault becomes an InputError or a ConnectionError."""

import os
import posixpath
import re
from collections.abc import Callable, Mapping
from http.client import responses
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar
from urllib.parse import unquote

from .address import Address

T = TypeVar("T")

_LOGIN_OPTIONS = {"s3": ("key", "secret"), "s3a": ("key", "secret")}
_PERMANENT = re.compile("Credential|Authentication|Profile|ParamValidation|error_perm")  # in an error's class name
_PASSING_STATUSES = (408, 409, 425, 429)  # of HTTP, below 500: too slow, in conflict, too early, too often


class Store:
    """The files at one URL. Paths are as the store spells them, without the scheme, and ``root`` is the URL's."""

    def __init__(self, address: Address) -> None:
        self.address = address
        scheme, _, rest = address.url().partition("://")
        self.scheme, options = scheme.lower(), {"skip_instance_cache": True, "use_listings_cache": False}
        if (login := re.match(r"([^:/@]+):(.+)@", rest)) and not self.scheme.startswith("http"):
            names = _LOGIN_OPTIONS.get(self.scheme, ("username", "password"))
            options, rest = options | dict(zip(names, map(unquote, login.groups()), strict=True)), rest[login.end() :]
        try:
            from fsspec.core import url_to_fs

            self._files, root = self._call(lambda: url_to_fs(f"{self.scheme}://{rest}", **options))
        except ImportError as error:
            remedy = "Install Tirecast with its s3 extra: '.[s3]'." if self.scheme in _LOGIN_OPTIONS else f"{error}."
            raise address.invalid("needs a package that is not installed", remedy) from None
        self.root: str = root.rstrip("/")
        # With the scheme, what tells two URLs apart whose roots give the same ``plain_path``. It may hold a password.
        host, parameters = rest.partition("/")[0], self.root.partition("?")[2]
        self.variant = (
            parameters if self.scheme.startswith("http") else "" if host in self.root.split("/")[:2] else host
        )
        self._has_folders = not self._files.async_impl  # an object store has only names, and writes each in one step

    def entries(self, folder: str) -> dict[str, bool]:
        """Map each name in a folder to whether it is a folder. A missing folder has none."""
        found = self._call(lambda: self._files.ls(folder, detail=True), missing=[])
        paths = {entry["name"].rstrip("/"): entry["type"] == "directory" for entry in found}
        return {posixpath.basename(path): is_folder for path, is_folder in paths.items() if path != folder}

    def matches(self, pattern: str) -> list[str]:
        """List the file with this path, or all under the folder with this path, or all that match it as a glob."""
        is_glob = re.search(r"[*[]", pattern) or ("?" in pattern and not self.scheme.startswith("http"))
        kind = self._call(lambda: self._files.info(pattern)["type"], missing="")
        found = {pattern: kind} if kind else {}
        if is_glob and not kind:
            globbed = self._call(lambda: self._files.glob(pattern, detail=True), missing={})
            found = {path: entry["type"] for path, entry in globbed.items()}
            found = {path: kind for path, kind in found.items() if kind != "directory" or path.endswith(".parquet")}
        files = [path for path, kind in found.items() if kind != "directory"]
        for folder in (path for path, kind in found.items() if kind == "directory"):
            files += self._call(lambda folder=folder: self._files.find(folder))
        return sorted({path for path in files if not path.endswith("/") and ".." not in PurePosixPath(path).parts})

    def read(self, path: str) -> bytes:
        """Return a file's content, or no bytes if there is no such file."""
        return self._call(lambda: self._files.cat_file(path), missing=b"")

    def download(self, files: Mapping[str, Path]) -> None:
        for file in files.values():
            file.parent.mkdir(parents=True, exist_ok=True)
        if files:
            self._call(lambda: self._files.get(list(files), list(map(str, files.values()))))

    def upload(self, files: Mapping[str, Path]) -> None:
        """Upload local files to the paths that are their keys, several at once and in no order."""
        for folder in set(map(posixpath.dirname, files)) if self._has_folders else ():
            self._call(lambda folder=folder: self._files.makedirs(folder, exist_ok=True))
        self._call(lambda: self._files.put(list(map(str, files.values())), list(files)))

    def replace(self, path: str, file: Path) -> None:
        """Upload one file so that a reader finds the old one or the new one, and never a part."""
        self.upload({(first := f"{path}.part" if self._has_folders else path): file})
        if first != path:
            self._call(lambda: self._rename_over(first, path))

    def _rename_over(self, new: str, old: str) -> None:
        """Rename a file over another. fsspec's own mv would copy it on Windows, and fail on an SMB share."""
        if self.scheme in ("file", "local"):
            os.replace(new, old)  # noqa: PTH105
        elif self.scheme == "smb":
            from fsspec.implementations import smb  # it has imported smbclient, the package that smb:// needs

            paths = (f"//{self._files.host}{path}".replace("/", "\\") for path in (new, old))
            smb.smbclient.replace(*paths, port=self._files.port or 445)
        else:
            self._files.mv(new, old)

    def _call(self, work: Callable[[], T], missing: Any = None) -> T:
        """Call fsspec, and turn its errors into InputError or ConnectionError.

        A missing file returns ``missing``, if given. The library's error is not chained: it may hold a password.
        """
        address = self.address
        try:
            return work()
        except ImportError:
            raise
        except Exception as error:
            fault: BaseException = error
            if isinstance(error, FileNotFoundError) and (cause := error.__cause__) and _status(cause) != 404:
                # fsspec's HTTP calls any failure a missing file.
                fault = cause if self.scheme.startswith("http") or isinstance(cause, OSError) else error
            is_missing = fault is error and isinstance(error, FileNotFoundError | NotADirectoryError)
            status = getattr(fault, "status", None)  # the text of such an error quotes the whole URL
            reason = address.redact(f"HTTP {status} {responses.get(status, '')}" if isinstance(status, int) else fault)
            if is_missing and missing is not None and "(NoSuchBucket)" not in str(error.__cause__):
                return missing
            if is_missing:
                failure = address.invalid(f"is not there ({reason})", "Check the URL and its bucket.")
            elif _is_permanent(fault):
                failure = address.invalid(f"was refused ({reason})", "Check the URL, keys and rights.")
            else:
                failure = address.unreachable(reason)
        raise failure


def _is_permanent(error: BaseException) -> bool:
    """Return whether a retry would fail in the same way. Each kind of store has its own classes of error."""
    if isinstance(error, PermissionError | ValueError | TypeError) or _PERMANENT.search(type(error).__name__):
        return True
    status = _status(error) or _status(error.__cause__)
    return 300 < status < 500 and status not in _PASSING_STATUSES and not isinstance(error, TimeoutError)


def _status(error: BaseException | None) -> int:
    """Return the HTTP status in an error of aiohttp or botocore, or 0 if it has none."""
    answer = getattr(error, "response", None)
    status = answer.get("ResponseMetadata", {}).get("HTTPStatusCode") if isinstance(answer, dict) else None
    return status if isinstance(status := status or getattr(error, "status", None), int) else 0


def plain_path(url: str) -> str:
    """Turn a URL or a store's path into a relative path, without the parts that may hold a password."""
    path = url.partition("?")[0] if re.match("https?://", url) else url
    path = re.sub(r"^\w+://([^/]*@)?", "", path).replace("\\", "/").replace(":", "_")
    return "/".join(part for part in path.split("/") if part not in ("", ".", ".."))
