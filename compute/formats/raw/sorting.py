"""Which of many files and zips belong together, as one logger's at one station."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from compute.errors import InputError
from compute.formats import limits
from compute.formats.archives import ZIP_FAULTS, File, is_plain, open_zip
from compute.formats.raw import loggers
from compute.formats.raw.configuration import is_configuration
from compute.formats.raw.folders import Folder
from compute.formats.tables.plain import naming

Source = tuple[str, Callable[[], bytes]]  # A file's name, and how to get its bytes.

_LITTER = re.compile(r"(^|/)(__MACOSX/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)")
_TOO_MUCH = (
    f"an import holds at most {limits.MAX_FILES:,} files and "
    f"{limits.LARGEST_BATCH // limits.MEGABYTE} MB unpacked. Import them in several batches."
)


def _is_zip_of_files(content: bytes) -> bool:
    """NumPy's archives and workbooks are zips too, but one file to their user."""
    if not content.startswith(b"PK"):
        return False
    try:
        names = open_zip(io.BytesIO(content)).namelist()
    except InputError:
        return False
    return bool(names) and not any(
        name.endswith(".npy") or name == "[Content_Types].xml" for name in names
    )


def _members(name: str, content: bytes) -> Iterator[Source]:
    """Yield a zip's files, under the name "archive.zip/member"."""
    archive = open_zip(io.BytesIO(content))
    listed = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not _LITTER.search(member.filename)
    ]
    size = sum(member.file_size for member in listed)
    if len(listed) > limits.MAX_FILES or size > limits.LARGEST_BATCH:
        raise InputError(f"{name}: {_TOO_MUCH}")
    if not listed:
        raise InputError(f"{name}: the zip file is empty.")
    for member in listed:
        path = f"{name}/{member.filename[-500:]}"
        yield path, partial(_unpacked, path, archive, member)


def _unpacked(path: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with naming(path):
        if not is_plain(member):
            raise InputError("its compression is not read. Make an ordinary (deflate) zip.")
        try:
            with archive.open(member) as opened:
                return opened.read(member.file_size)
        except ZIP_FAULTS:
            raise InputError("it is damaged or encrypted inside the zip.") from None


def _opened(sources: Iterable[Source]) -> Iterator[tuple[Source, bytes]]:
    for name, fetch in sources:
        if _is_zip_of_files(content := fetch()):
            yield from ((member, member[1]()) for member in _members(name, content))
        else:
            yield (name, fetch), content


def sort_files(
    sources: Iterable[Source], *, channel_files: bool, lemi: bool
) -> list[Folder | Source]:
    """Open the zips, and gather the files of these loggers by station.

    A station is named by its files' names, or else by their folder. Other files stay as they are.
    """
    found: list[Folder | Source] = []
    folders, size = dict[tuple[bool, str], Folder](), 0
    configurations: list[File] = []
    for (name, fetch), content in _opened(sources):
        named = loggers.channel_file(name)
        is_lemi = lemi and loggers.is_lemi(content)
        if is_lemi or (channel_files and loggers.is_channel_file(name, content)):
            own = named.station if named and not is_lemi else ""
            key = is_lemi, own.casefold() or f"/{name.removesuffix(loggers.base_name(name))}"
            if key not in folders:
                folders[key] = Folder(own or _folder_name(name), [], configurations)
                found.append(folders[key])
            folders[key].files.append(File(name, content))
            if (size := size + len(content)) > limits.LARGEST_BATCH:
                raise InputError(f"{name}: {_TOO_MUCH}")
        elif (channel_files or lemi) and is_configuration(content):
            configurations.append(File(name, content))
        else:
            found.append((name, fetch))
    if configurations and not found:
        raise InputError(f"{configurations[0].name}: give this configuration with its samples.")
    if not folders:
        found += [(file.name, partial(bytes, file.content)) for file in configurations]
    return found


def _folder_name(path: str) -> str:
    *folders, name = re.split(r"[/\\]", path)
    named = [folder for folder in folders if folder.strip(".") and not folder.isdigit()]
    return re.sub(r"(?i)\.zip$", "", named[-1]) if named else name.rsplit(".", 1)[0] or "Station"


def pack(folder: Folder) -> bytes:
    """Return a zip of a station's files. The same files give the same bytes, in any order."""
    files = {
        re.sub(r"(?i)\.zip/", "/", file.name, count=1): file.content
        for file in folder.configurations
    }
    for file in folder.files:
        path = re.sub(r"(?i)\.zip/", "/", file.name, count=1)
        if files.setdefault(path, file.content) != file.content:
            raise InputError(f"{path}: two different files have this name.")
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for path in sorted(files):
            archive.writestr(zipfile.ZipInfo(path), files[path], zipfile.ZIP_DEFLATED, 1)
    return stream.getvalue()
