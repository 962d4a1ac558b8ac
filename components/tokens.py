"""Lists of ids, packed small enough to ride in a link or a button."""

import base64
import zlib
from collections.abc import Iterable

from analytics.refusal import Refusal

_SEPARATOR = "\x1f"
_LARGEST = 20_000_000


def pack(ids: Iterable[str]) -> str:
    joined = _SEPARATOR.join(ids).encode()
    return base64.urlsafe_b64encode(zlib.compress(joined)).decode().rstrip("=") if joined else ""


def unpack(token: str) -> tuple[str, ...]:
    if not token:
        return ()
    try:
        joined = zlib.decompressobj().decompress(base64.urlsafe_b64decode(token + "=="), _LARGEST)
        return tuple(joined.decode().split(_SEPARATOR))
    except (ValueError, zlib.error):
        raise Refusal("This link is damaged. Ask for it again, or start from the study's page.") from None
