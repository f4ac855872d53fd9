"""How py-rattler reaches the channels."""

from __future__ import annotations

import os
import re
from pathlib import Path

import rattler
from rattler.networking.middleware import RetryMiddleware

from ...core.errors import CondbuildError
from .channels import Channel

NO_NETWORK = "check the network and `channels`. With condbuild.lock and a warm cache, a build needs neither"


def of_rattler(channel: Channel) -> rattler.Channel:
    if channel.is_folder and not os.path.isdir(channel.place):
        raise CondbuildError(f"the channel {channel.place} is not a folder", hint="correct it in `channels`")
    try:
        return rattler.Channel(Path(channel.place).as_uri() if channel.is_folder else channel.place)
    except Exception as error:  # its errors have no common base
        raise CondbuildError(f"bad channel in `channels`: {cause(error)}") from None


def client() -> rattler.Client:
    return rattler.Client([RetryMiddleware(2)])


def cause(error: BaseException) -> str:
    """An error's text, without the password or token of an address in it."""
    return re.sub(r"(?<=://)[^/\s@]+@|(?<=/)t/[^/\s]+/", "", str(error).strip())
