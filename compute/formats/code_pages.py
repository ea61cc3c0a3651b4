"""Which code page a text that is not Unicode is likeliest to be in.

charset-normalizer judges by the frequencies of letters, which a few names in a table of numbers
hardly show. So the readings are first ranked by how many of their words no language could write,
and the library decides among equals. Western European stands unless another reads better.
"""

import re
import unicodedata
from dataclasses import dataclass
from itertools import pairwise

WESTERN = "cp1252"
# The commoner first, which settles what nothing else does.
TITLES = {
    WESTERN: "Western European",
    "cp1251": "Cyrillic",
    "cp1250": "Central European",
    "gbk": "Simplified Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "big5": "Traditional Chinese",
    "cp866": "Cyrillic, DOS",
    "cp850": "Western European, DOS",
}
_WESTERN_BYTES = {
    0xDC00 + byte: bytes([byte]).decode(WESTERN, "replace") for byte in range(128, 256)
}
_MAX_WORDS = 200
_LATIN = (
    *("äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíñóúü", "áâãàçéêíóôõú", "àèéìíòóùúïç", "åæøéäöü", "äöõüšž"),
    *("áðéíóúýþæöø", "áčďéěíňóřšťúůýž", "áäčďéíľĺňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "ăâîşţ"),
    *("čćđšž", "çğıöşüâî", "ąčęėįšųūž", "āčēģīķļņšūž"),
)
_RUSSIAN = "".join(map(chr, range(0x430, 0x450)))
_OTHER_ALPHABETS = (
    _RUSSIAN + "ё",
    _RUSSIAN.replace("ы", "").replace("э", "").replace("ъ", "") + "\u0456їєґ",
    "".join(map(chr, range(0x3AC, 0x3CF))),  # Greek
    "".join(map(chr, range(0x621, 0x64B))) + "پچژگک",  # Arabic and Persian
)
# The double bytes of the characters in everyday use, in each East Asian standard.
_EVERYDAY = {
    "gbk": ("gb2312", b"\xb0\xa1", b"\xd7\xf9"),
    "cp932": ("shift_jis", b"\x82\x9f", b"\x98\x72"),
    "cp949": ("euc_kr", b"\xb0\xa1", b"\xc8\xfe"),
    "big5": ("big5", b"\xa4\x40", b"\xc6\x7e"),
}
_SIGNS = "°º˚ªµμΩρ²·×±–—‘’“”„«»…€‰№§©®™′″℃（）：，、。・ー\u00a0\u3000"
_MISPLACED = re.compile(
    r"(?<![\w)])[²ª]|[µ°±×§©®][À-ÖØ-öø-ÿ]|[À-ÖØ-öø-ÿА-я][µ±§]|[a-zA-Z]№|[a-zA-Z][一-龥][a-z]"
)


@dataclass(frozen=True)
class Reading:
    """A code page, and a few words as they read in it. `flaws` counts what no language writes."""

    encoding: str
    sample: str
    flaws: int

    @property
    def title(self) -> str:
        return TITLES[self.encoding]

    @property
    def doubtful(self) -> bool:
        return self.encoding != WESTERN or self.flaws > 0


def decoded(content: bytes, encoding: str) -> str:
    """Return a text in one of these code pages, whatever stray bytes it has."""
    if encoding != WESTERN:
        return content.decode(encoding, "replace")
    # Byte by byte, so that one stray byte does not undo the UTF-8 around it.
    return content.decode("utf-8-sig", errors="surrogateescape").translate(_WESTERN_BYTES)


def guess(content: bytes) -> Reading:
    """Return the likeliest reading of a text that is not UTF-8.

    Examples
    --------
    >>> [guess(name.encode(page)).sample for name, page in [("Łódź", "cp1250"), ("5 µs", WESTERN)]]
    ['Łódź', 'µs']
    """
    western = _reading(_words(content), WESTERN)
    return readings(content)[0] if western.flaws else western


def readings(content: bytes) -> list[Reading]:
    """Return the readings of a text that is not UTF-8, the likeliest first."""
    from charset_normalizer import from_bytes  # Few imports need it.

    words = _words(content)
    ranked = {}
    for encoding in TITLES:
        reading = _reading(words, encoding)
        if encoding == WESTERN:
            ranked[reading] = (reading.flaws, 0.0, -1.0)
        elif match := from_bytes(words, cp_isolation=[encoding], threshold=9.0).best():
            # Coherence means nothing in a few letters.
            coherence = round(match.coherence, 1) if len(words) > 60 else 0.0
            ranked[reading] = (reading.flaws, round(match.chaos, 1), -coherence)
    return sorted(ranked, key=ranked.__getitem__)


def is_legacy(content: bytes) -> bool:
    """Tell whether a file is text that needs a code page."""
    if content.isascii() or b"\x00" in content[:400] or content.startswith(b"\xef\xbb\xbf"):
        return False
    try:
        content.decode()
    except UnicodeError:
        return not re.match(rb"<\?xml[^>]{0,80}encoding=", content)
    return False


def is_rather_unicode(content: bytes, encoding: str) -> bool:
    """Tell a UTF-8 file among those of a batch for which a code page is given."""
    try:
        as_unicode = content.decode()
    except UnicodeError:
        return False
    if content.isascii():
        return False
    if as_unicode.startswith("\ufeff"):
        return True
    # A few double bytes are UTF-8 by chance, but then seldom a word.
    words = _words(content)
    as_given = words.decode(encoding, "replace")
    return _flaws(words.decode(errors="replace"), "") <= _flaws(as_given, encoding)


def _words(content: bytes) -> bytes:
    """Return the distinct words that are not ASCII. No double byte holds one of these gaps."""
    words: dict[bytes, None] = {}
    for line in content.splitlines():
        if not line.isascii():
            parts = re.split(rb'[\x00-\x20,;"=<>]+', line)
            words |= dict.fromkeys(part for part in parts if not part.isascii() and len(part) < 400)
            if len(words) >= _MAX_WORDS:
                break
    return b" ".join(list(words)[:_MAX_WORDS])


def _reading(words: bytes, encoding: str) -> Reading:
    text = decoded(words, encoding)
    sample = "".join(filter(str.isprintable, " ".join(text.split()[:4])))[:40]
    return Reading(encoding, sample, _flaws(text, encoding))


def _flaws(text: str, encoding: str) -> int:
    misplaced = len(_MISPLACED.findall(text)) + len(re.findall(r"(?<!\d)[“”„]", text)) % 2
    text = re.sub(f"[{_SIGNS}]|(?<=m)³", " ", text)
    # A sign such as £ is a flaw only beside a letter. Controls and pieces of boxes always are.
    signs = [
        2
        if unicodedata.category(sign) in ("So", "Cc", "Co")
        or any(map(str.isalpha, text[max(index - 1, 0) : index + 2]))
        else 0
        for index, sign in enumerate(text)
        if not (sign.isascii() or sign.isalpha())
    ]
    words = (word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii())
    return sum(signs) + 2 * (misplaced + sum(not _is_word(word, encoding) for word in words))


def _is_word(word: str, encoding: str) -> bool:
    foreign = [letter for letter in word if not letter.isascii()]
    if any(unicodedata.east_asian_width(letter) == "W" for letter in foreign):
        return all(_is_everyday(letter, encoding) for letter in foreign)
    letters = set("".join(foreign).replace("İ", "\u0131").lower())
    if any(letters <= set(alphabet) for alphabet in _OTHER_ALPHABETS):
        # Units such as "кОм" start small.
        cased = word.isupper() or not any(map(str.isupper, word[2:]))
        return len(foreign) == len(word) and cased
    crowded = len(foreign) == len(word) > 1 or re.search(r"[^\x00-\x7f]{4}", word)
    capital = any(
        before.islower() and letter.isupper() and not letter.isascii()
        for before, letter in pairwise(word)
    )
    return not (crowded or capital) and any(letters <= set(alphabet) for alphabet in _LATIN)


def _is_everyday(letter: str, encoding: str) -> bool:
    if encoding not in _EVERYDAY:
        return True
    standard, first, last = _EVERYDAY[encoding]
    return first <= letter.encode(standard, "ignore") <= last
