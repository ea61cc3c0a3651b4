"""Telling the files of MT loggers by their names and first lines."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime

_SNIFFED = 4096
_CHANNEL = re.compile(r"(?<![a-z])([hb][xyz]|e[xy])(?![a-z])", re.I)
_STAMP = re.compile(
    r"(?<!\d)((?:19|20)?\d\d)[-_.]?(\d\d)[-_.]?(\d\d)[-_.T ]?(\d\d)[-_.:]?(\d\d)[-_.:]?(\d\d)(?!\d)"
)
_LEMI_ROW = re.compile(
    rb"\s*(?:19|20)\d\d(?:\s+\d\d?){5}(?:(?:\s+\S+){12}\s+[NS]\s+\S+\s+[EW]\b|(?:\s+-?\d+\.\d+){10}\s*$)",
    re.I,
)
_ONE_NUMBER = re.compile(rb"\s*[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?\s*")


@dataclass(frozen=True)
class ChannelFile:
    """What the name of a file of one channel states. `begin` is in s since 1970."""

    station: str
    channel: str
    begin: float | None


def base_name(path: str) -> str:
    return re.split(r"[/\\]", path)[-1]


def channel_file(path: str) -> ChannelFile | None:
    """Return what a name states, if it names one channel. A time is read from the year down.

    Examples
    --------
    >>> channel_file("133/BP05_130513041835.BX")
    ChannelFile(station='BP05', channel='hx', begin=1368418715.0)
    """
    name = base_name(path)
    channels = list(_CHANNEL.finditer(name))
    in_extension = bool(channels) and channels[-1].end() == len(name)
    if len(channels) != 1 and not in_extension:
        return None
    named = channels[-1]
    rest = name[: named.start()] + ("" if in_extension else name[named.end() :].rsplit(".", 1)[0])
    # The Earth Data Logger puts no mark between a station's number and the time.
    stamp = _STAMP.search(rest) or _STAMP.search(re.sub(r"(\d{12})\.$", r"_\1", rest))
    begin = _moment(stamp) if stamp else None
    if stamp and begin is not None:
        rest = stamp.string[: stamp.start()] + stamp.string[stamp.end() :].lstrip("Z")
    return ChannelFile(rest.strip("_-. "), named[1].casefold().replace("b", "h"), begin)


def _moment(stamp: re.Match[str]) -> float | None:
    written = f"{'%Y' if len(stamp[1]) == 4 else '%y'} %m %d %H %M %S"
    try:
        return datetime.strptime(" ".join(stamp.groups()), written).replace(tzinfo=UTC).timestamp()
    except ValueError:
        return None


def first_lines(content: bytes) -> list[bytes]:
    """Return the whole lines at the start of a file, without blank ones and remarks."""
    head = content[:_SNIFFED]
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        head = head.decode("utf-16", "replace").encode()
    lines = head.removeprefix(b"\xef\xbb\xbf").splitlines()
    whole = lines[:-1] if len(content) > _SNIFFED else lines
    return [line for line in whole if line.strip(b" \t\x1a\x00") and not line.startswith(b"#")]


def is_lemi(content: bytes) -> bool:
    return any(map(_LEMI_ROW.match, first_lines(content)[:5]))


def is_one_column(content: bytes) -> bool:
    lines = first_lines(content)
    return 2 * sum(bool(_ONE_NUMBER.fullmatch(line)) for line in lines) > len(lines)


def is_channel_file(name: str, content: bytes) -> bool:
    """A file with a logger's name counts even if damaged, so that it leaves no silent gap."""
    named = channel_file(name)
    if named is None or re.search(rb"(?im)^\W*method\W+(transients|sine)", content[:_SNIFFED]):
        return False
    is_loggers = named.begin is not None and bool(_CHANNEL.fullmatch(name.rsplit(".", 1)[-1]))
    return is_loggers or is_one_column(content)


def is_time_series(name: str, content: bytes) -> bool:
    """Return whether a file holds samples of MT fields, which belong under Raw records."""
    if is_lemi(content) or is_channel_file(name, content):
        return True
    lines = [line.decode(errors="replace") for line in first_lines(content)]
    for heading in lines[:20]:
        words = set(re.findall(r"[a-zµ]+", heading.casefold()))
        beside = {"t", "time", "date", "utc", "s", "nt", "pt", "mv", "uv", "µv", "v", "km", "m"}
        channels = {word.replace("b", "h") for word in words - beside}
        if {"hx", "hy"} <= channels <= {"hx", "hy", "hz", "ex", "ey"} and len(lines) > 8:
            return True
    return False
