"""Gets the files of conda's packages into the cache, and checks them."""

from __future__ import annotations

import asyncio
import hashlib
import os
import shutil
import time
from collections.abc import Callable
from typing import BinaryIO

from rattler.package_streaming import download_to_writer

from ...core.errors import CondbuildError
from ...project import writing
from ...project.settings.libraries import LOCK
from .. import store
from . import network
from .channels import Channel
from .lock import Package

_SECONDS_BETWEEN_REPORTS = 3
_SECONDS_OF_SILENCE = 60


def cached(package: Package) -> str | None:
    """Its file, if the cache has that whole."""
    path = _path(package)
    return path if os.path.isfile(path) and _sha256(path) == package.sha256 else None


def download(package: Package, channel: Channel, say: Callable[[str], None]) -> str:
    path = _path(package)
    os.makedirs(os.path.dirname(path), exist_ok=True)
    with writing.replacing(path) as draft:
        with open(draft, "wb") as file:
            try:
                _fetch(package, channel, _Progress(file, package, say))
            except CondbuildError:
                raise
            except Exception as error:  # py-rattler's have no common base
                raise CondbuildError(
                    f"cannot download {package.file} from {package.channel}: {network.cause(error)}",
                    hint=f"{network.NO_NETWORK}.\n"
                    "If the channel has dropped it, run condbuild libraries --update",
                ) from None
        if (found := _sha256(draft)) != package.sha256:
            raise CondbuildError(
                f"{package.file} from {package.channel} has the checksum {found},"
                f" and {LOCK} says {package.sha256}",
                hint="try again. If you trust the channel's changed file, run condbuild libraries --update",
            )
    return path


class _Progress:
    """A file that tells now and then how much has been written to it."""

    def __init__(self, file: BinaryIO, package: Package, say: Callable[[str], None]) -> None:
        self._file, self._package, self._say = file, package, say
        self._reported = self.written = time.monotonic()

    def write(self, data: bytes) -> int:
        self.written = time.monotonic()
        if self.written - self._reported > _SECONDS_BETWEEN_REPORTS:
            self._reported = self.written
            self._say(f"{self._package.name}: {self._file.tell() / 1e6:.1f} MB so far")
        return self._file.write(data)


def _fetch(package: Package, channel: Channel, file: _Progress) -> None:
    if channel.is_folder:
        with open(os.path.join(channel.place, package.file), "rb") as source:
            shutil.copyfileobj(source, file)
    else:
        asyncio.run(_stream(f"{network.of_rattler(channel).base_url.rstrip('/')}/{package.file}", file))


async def _stream(address: str, file: _Progress) -> None:
    """The client's own timeout is for the whole file, which a slow line may need long for."""
    work = asyncio.ensure_future(download_to_writer(network.client(), address, file))
    while not work.done():
        await asyncio.wait([work], timeout=1)
        if not work.done() and time.monotonic() - file.written > _SECONDS_OF_SILENCE:
            raise TimeoutError(f"nothing came for {_SECONDS_OF_SILENCE} seconds")
    work.result()


def _path(package: Package) -> str:
    return os.path.join(store.top(), "downloads", f"{package.sha256[:16]}-{package.file.partition('/')[2]}")


def _sha256(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
