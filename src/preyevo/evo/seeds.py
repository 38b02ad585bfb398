"""Every random choice of a run follows from its seed, and from where in the run it is made."""

import hashlib

MAX_SEED = 2**63 - 1  # the largest whole number of TOML


def seed_for(*place: object) -> int:
    """A seed for a place, such as (run seed, replicate, "scoring", generation, episode).

    It has 48 bits, so that JSON readers and spreadsheets keep it whole.
    """
    digest = hashlib.sha256("/".join(map(str, place)).encode()).digest()
    return int.from_bytes(digest[:6], "big")
