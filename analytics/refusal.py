"""The one error that users are meant to read."""


class Refusal(Exception):
    """A request that cannot be met. The message says why in the user's words, and nothing was stored."""
