"""Lists of ids, packed small enough to ride in a link or a button."""

import base64
import json
import zlib
from collections.abc import Sequence

from analytics.refusal import Refusal

_LARGEST = 20_000_000


def pack(ids: Sequence[str]) -> str:
    return (
        base64.urlsafe_b64encode(zlib.compress(json.dumps(ids).encode(), level=1)).decode().rstrip("=")
        if ids
        else ""
    )


def unpack(token: str) -> tuple[str, ...]:
    if not token:
        return ()
    try:
        listed = zlib.decompressobj().decompress(base64.urlsafe_b64decode(token + "=="), _LARGEST)
        return tuple(map(str, json.loads(listed)))
    except (ValueError, TypeError, zlib.error):
        raise Refusal("This link is damaged. Ask for it again, or start from the study's page.") from None
