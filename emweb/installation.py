"""The data folder, and what identifies an installation."""

import hashlib
import os
import secrets
import tempfile
from importlib.util import find_spec
from pathlib import Path

from emweb import __version__


def data_directory() -> Path:
    """Return the folder of the database and the secret key, creating it for its owner alone."""
    path = Path(os.environ.get("EMWEB_DATA_DIR") or "~/.emweb").expanduser().resolve()
    path.mkdir(mode=0o700, parents=True, exist_ok=True)
    return path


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
        fingerprint.update(path.read_bytes())
    return f"{__version__}+{fingerprint.hexdigest()[:8]}"
