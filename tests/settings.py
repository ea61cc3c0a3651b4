"""The site's settings, on a throw-away data folder and a broker that nobody reads."""

import atexit
import os
import shutil
import tempfile

for _name in ("DATABASE_URL", "CELERY_BROKER_URL", "EMAIL_URL", "EMWEB_ORIGIN"):
    os.environ.pop(_name, None)  # They may name a real site.
os.environ["EMWEB_DATA_DIR"] = tempfile.mkdtemp(prefix="emweb-test-")
atexit.register(shutil.rmtree, os.environ["EMWEB_DATA_DIR"], ignore_errors=True)

from emweb.settings import *  # noqa: F403

CELERY_BROKER_URL = "memory://"
CELERY_BROKER_TRANSPORT = "memory"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
