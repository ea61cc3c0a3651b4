"""Things that an upload might name, and that tell when they are opened."""

import contextlib
import ctypes
import os
import select
import socket
import sys

from tests.support import require

_IN_OPEN = 0x20


class Outside:
    """Has a `name` for the upload to give, and a `descriptor` that is readable once it is used."""

    def __init__(self, name, descriptor):
        self.name, self._descriptor = str(name), descriptor

    @property
    def opened(self):
        return bool(select.select([self._descriptor], [], [], 0)[0])


@contextlib.contextmanager
def watched_file(path):
    """The kernel reports, since libraries in C open files past Python's hooks."""
    require(sys.platform == "linux", "inotify")
    path.touch()
    library = ctypes.CDLL(None)
    descriptor = library.inotify_init()
    try:
        assert library.inotify_add_watch(descriptor, bytes(path), _IN_OPEN) > 0
        yield Outside(path, descriptor)
    finally:
        os.close(descriptor)


@contextlib.contextmanager
def watched_address():
    """A port on loopback that never answers."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield Outside(f"http://127.0.0.1:{listener.getsockname()[1]}/other.tif", listener)
