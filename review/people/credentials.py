"""Passwords, one-time tokens and authenticator codes: how each is made and checked."""

import hmac
import secrets
from base64 import b32encode
from datetime import datetime
from functools import cache
from hashlib import sha256

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError
from pyotp import TOTP

from analytics.refusal import Refusal
from review.site import Site

SHORTEST_PASSWORD = 12
_FEWEST_DIFFERENT_CHARACTERS = 5
_hasher = PasswordHasher()


def hash_password(password: str, username: str) -> str:
    if len(password) < SHORTEST_PASSWORD:
        raise Refusal(f"A password needs at least {SHORTEST_PASSWORD} characters.")
    if len(set(password)) < _FEWEST_DIFFERENT_CHARACTERS or password.casefold() == username:
        raise Refusal("That password is too easy to guess. A few unrelated words make a good one.")
    return _hasher.hash(password)


def hash_published(password: str) -> str:
    """For the demo's password, which its sign-in page prints: a costly hash would protect nothing."""
    return PasswordHasher(time_cost=1, memory_cost=8, parallelism=1).hash(password)


def typed_twice(password: str, again: str) -> str:
    if password != again:
        raise Refusal("The two passwords differ.")
    return password


def password_matches(password_hash: str, password: str) -> bool:
    try:
        _hasher.verify(password_hash or _decoy_hash(), password)
    except (VerificationError, InvalidHashError):
        return False
    return bool(password_hash)


@cache
def _decoy_hash() -> str:
    """Checked where there is no password, so that the time taken does not tell which names exist."""
    return _hasher.hash("")


def new_token() -> str:
    return secrets.token_urlsafe(32)


def hash_token(token: str) -> str:
    return sha256(token.encode()).hexdigest()


def authenticator(site: Site, salt: str) -> TOTP:
    key = hmac.digest(site.secret, f"second factor {salt}".encode(), "sha1")
    return TOTP(b32encode(key).decode(), issuer="CohortGate")


def step_of(totp: TOTP, code: str, now: datetime) -> int | None:
    """The 30-second step that this is the code of. One step either way allows for a phone's clock."""
    typed, present = "".join(code.split()).encode(), totp.timecode(now)
    steps = (present - 1, present, present + 1)
    return next(
        (step for step in steps if hmac.compare_digest(totp.generate_otp(step).encode(), typed)), None
    )
