"""Keeping text so that only those who know its key can read it."""

import zlib
from base64 import urlsafe_b64encode

from cryptography.fernet import Fernet
from django.utils.crypto import salted_hmac

_SALT = "emweb.receipts"


def seal(text: str, key: str) -> str:
    """Return text that takes both `key` and the site's secret key to read."""
    return _cipher(key).encrypt(zlib.compress(text.encode(), 1)).decode()


def unseal(sealed: str, key: str) -> str:
    """Return the text, or raise `InvalidToken` if either key is another."""
    return zlib.decompress(_cipher(key).decrypt(sealed)).decode()


def _cipher(key: str) -> Fernet:
    return Fernet(urlsafe_b64encode(salted_hmac(_SALT, key, algorithm="sha256").digest()))
