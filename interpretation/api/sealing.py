"""Keeping text so that only those who know its key can read it.

The standard library has no cipher. SHAKE-256 of a secret and a fresh nonce is a key stream
(FIPS 202), and Django signs the outcome.
"""

import hashlib
import secrets
import zlib
from base64 import b64decode, b64encode

from django.core.signing import Signer
from django.utils.crypto import salted_hmac

_NONCE_BYTES = 16
_SALT = "interpretation.api.sealing"


def seal(text: str, key: str) -> str:
    """Return text that takes both `key` and the site's secret key to read."""
    nonce = secrets.token_bytes(_NONCE_BYTES)
    hidden = _masked(zlib.compress(text.encode(), 1), key, nonce)
    return Signer(salt=_SALT + key).sign(b64encode(nonce + hidden).decode())


def unseal(sealed: str, key: str) -> str:
    """Return the text, or raise `BadSignature` if either key is another."""
    content = b64decode(Signer(salt=_SALT + key).unsign(sealed))
    return zlib.decompress(_masked(content[_NONCE_BYTES:], key, content[:_NONCE_BYTES])).decode()


def _masked(content: bytes, key: str, nonce: bytes) -> bytes:
    secret = salted_hmac(_SALT, key, algorithm="sha256").digest()
    stream = hashlib.shake_256(secret + nonce).digest(len(content))
    return (int.from_bytes(content) ^ int.from_bytes(stream)).to_bytes(len(content))
