"""The data folder, and what identifies an installation."""

import contextlib
import hashlib
import os
import secrets
import tempfile
from importlib.util import find_spec
from pathlib import Path

from compute import InputError
from emweb import __version__


def data_directory() -> Path:
    """Return the folder of the database and the secret key, made for its owner if needed."""
    path = Path(os.environ.get("EMWEB_DATA_DIR") or "~/.emweb").expanduser().resolve()
    if not all(map(os.environ.get, ("DATABASE_URL", "CELERY_BROKER_URL", "EMWEB_SECRET_KEY"))):
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    return path


def number(name: str, default: float) -> float:
    """Return a positive number from the environment."""
    with contextlib.suppress(ValueError):
        if (value := float(os.environ.get(name) or default)) > 0:
            return value
    raise InputError(f'{name} must be a positive number, not "{os.environ[name]}".')


def secret_key(directory: Path) -> str:
    """Return the installation's key, making it on first use."""
    path = directory / "secret-key"
    if not path.exists():
        # Written aside first, so that a kill cannot leave an empty key behind.
        with tempfile.NamedTemporaryFile("w", dir=directory, delete=False) as draft:
            draft.write(secrets.token_urlsafe(50))
        Path(draft.name).replace(path)
    return path.read_text().strip()


def package_directory(name: str) -> Path:
    """Return the folder of an installed package, without importing it."""
    specification = find_spec(name)
    if specification is None or specification.origin is None:
        raise ModuleNotFoundError(name)
    return Path(specification.origin).parent


def code_version() -> str:
    """Return the release and a fingerprint of the physics, which runs record."""
    fingerprint = hashlib.sha256()
    for path in sorted(package_directory("compute").rglob("*.py")):
        fingerprint.update(path.read_bytes().replace(b"\r\n", b"\n"))  # As git writes on Windows.
    return f"{__version__}+{fingerprint.hexdigest()[:8]}"
