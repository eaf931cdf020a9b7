"""The code page of text that is not Unicode: detected, or chosen by the user and remembered.

A label or a note has only a few letters, too few for the libraries that detect encodings. So each code page's reading
is scored by how usual its letters are in its languages, and by whether its words keep to one alphabet and one case.
"""

import codecs
import hashlib
import locale
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from reviewer.documents import NewerFormatError, read_document, write_document
from reviewer.errors import FileError, ReviewerError
from reviewer.files import user_data_path

WESTERN = "cp1252"
AUTOMATIC = "auto"
CODE_PAGES = {
    WESTERN: "Western European",
    "cp1250": "Central European",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
CODE_PAGE_ADVICE = "If they look wrong, choose another in Edit > Alphabet of labels and notes, or with --code-page."

_KIND, _VERSION = "code page", 1
_SAMPLE_BYTES = 4000
# Each alphabet's letters beyond ASCII, the more frequent first.
_LATIN = {
    WESTERN: "éäüöèàóíáçñãßåøêúæôâõìòîùûëï",
    "cp1250": "áíéłěóžčęąšřýżśăőůćńöüţşúîâäľźűňťďđô",
    "cp1254": "ıüşçğöİâî",
    "cp1257": "āšėīēųžįūąäõčņļęüöķģ",
}
_OTHER_ALPHABETS = {
    "cp1251": "оеаинтсрвлкпмдуыязгьбчйіхжшэцюфщєїёъ",
    "cp1253": "αοιετσνηρπκμλυςάίέόήγδωχθύφώβξζψϊ",
    "cp1255": "יוהלמרתאבשנעדקחכפםסגטןצזךףץ",
    "cp1256": "اليمونرتبةعدهسفكقأحجشصطخىإضزثذغئءظآؤپچگک",
}
# For each: the first bytes of its everyday characters with their numbers, and how seldom it is met beside Chinese.
_IDEOGRAPHIC = {
    "gb18030": ([(0xB0, 0xD7, 3755), (0xA1, 0xA3, 2000)], 0.0),
    "cp950": ([(0xA4, 0xC6, 5401), (0xA1, 0xA1, 2000)], 1.0),
    "cp932": ([(0x82, 0x83, 400), (0x88, 0x98, 2965), (0x81, 0x81, 2000)], 0.0),
    "cp949": ([(0xB0, 0xC8, 2350)], 2.0),
}
_SIGNS = "µ°±²³½¼×§–—’“”„«»…€·№\xa0"
_SAME_IN_LATIN_PAGES = set(f"{_SIGNS}äöüßéÄÖÜÉ")
_MISPLACED_SIGN = re.compile(
    r"(?:µ(?![VvSsAgmMlL])|(?<![Nn\d])°(?![CF])|±(?!S[DE])|»(?!.{1,80}«)|[²³½¼§”€])[@-~]|[a-z][„“«][a-z]"
)
"""Where no Western text has one. The second byte of a Chinese or Japanese character can be a Latin letter."""
_ABBREVIATIONS = re.compile("Э[ЭКМО]Г|ΗΕΓ|ΗΚΓ")
"""EEG, ECG and the like. As labels they are often all the text there is, and their letters are rare."""
_RARE, _MISFIT = math.log(1e-6), math.log(0.01)


class Decoder:
    """Decodes the texts of one recording. Those that are not UTF-8 share one code page, judged on all of them."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._samples: dict[bytes, None] = {}
        self.code_page = ""
        """Empty while every text has been UTF-8."""
        self.is_doubtful = False
        """Whether the code page was detected, and another would give other letters."""

    def learn(self, texts: Iterable[bytes]) -> None:
        """Takes texts as evidence of the code page. Give it all that are at hand before decoding any."""
        known, room = len(self._samples), _SAMPLE_BYTES - sum(map(len, self._samples))
        for raw in texts:
            if room > 0 and raw not in self._samples and not _is_utf8(raw):
                first = re.search(rb"[\x80-\xff]", raw)
                sample = raw[max(0, first.start() - 20) if first else 0 :][:400]
                self._samples[sample] = None
                room -= len(sample)
        if len(self._samples) > known:
            chosen, sample = chosen_code_page(self._path), b"\n".join(self._samples)
            self.code_page = chosen or likeliest_code_page(sample)
            text = sample.decode(self.code_page, errors="replace")
            is_plain = {letter for letter in text if not letter.isascii()} <= _SAME_IN_LATIN_PAGES
            is_foreign = bool(_MISPLACED_SIGN.search(text)) if is_plain else self.code_page != _system_page()
            self.is_doubtful = not chosen and is_foreign

    def decode(self, raw: bytes) -> str:
        """One bad byte never blocks a file: it becomes a replacement character."""
        with suppress(UnicodeDecodeError):
            return raw.decode()
        self.learn([] if self.code_page else [raw])
        return raw.decode(self.code_page, errors="replace")

    def field(self, raw: bytes) -> str:
        """The text in a field of fixed width, which is padded with spaces or NULs."""
        return self.decode(raw.replace(b"\0", b" ")).strip()

    def readings(self) -> dict[str, str]:
        """Some of the text in each code page, for the user to choose by."""
        sample = b" ".join(b" | ".join(self._samples).replace(b"\0", b" ").split())[:60]
        return {page: sample.decode(page, errors="replace") for page in CODE_PAGES} if sample else {}

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.is_doubtful:
            return ()
        alphabet = f"{CODE_PAGES[self.code_page]} ({self.code_page})"
        return (
            f"The file does not state its alphabet. Its labels and notes are read as {alphabet}. {CODE_PAGE_ADVICE}",
        )


def likeliest_code_page(raw: bytes) -> str:
    system = _system_page()
    return max(CODE_PAGES, key=lambda page: _score(raw, page) + 2.5 * (page == WESTERN) + 4 * (page == system))


def spellings_of(text: str) -> set[str]:
    """How the bytes of `text` read in other code pages, as before the user chose the right one."""
    spellings = set()
    for page in () if text.isascii() else CODE_PAGES:
        with suppress(UnicodeEncodeError):
            spellings |= {text.encode(page).decode(other, errors="replace") for other in (*CODE_PAGES, "latin-1")}
    return spellings


def code_page_named(name: str) -> str:
    """The codec for a name such as `1251`, `windows-1251` or `gbk`; or `AUTOMATIC`."""
    name = name.strip().lower()
    with suppress(LookupError, ValueError):
        codec = name if name == AUTOMATIC else codecs.lookup(f"cp{name}" if name.isdigit() else name).name
        if codec == AUTOMATIC or b"Fp1 -+.,\\u0041\xff".decode(codec, errors="ignore").startswith("Fp1 -+.,\\u0041"):
            return codec
    raise ReviewerError(f"'{name[:40]}' is not a code page; give {AUTOMATIC} or one such as {', '.join(CODE_PAGES)}")


def chosen_code_page(path: Path) -> str:
    """The user's choice for this file and its companions of the same stem; empty without one."""
    try:
        chosen = code_page_named(read_document(_choice_path(path), _KIND, _VERSION)["code_page"])
    except NewerFormatError:
        raise
    except (ReviewerError, KeyError, AttributeError):
        return ""
    return "" if chosen == AUTOMATIC else chosen


def choose_code_page(path: Path, name: str) -> None:
    try:
        write_document(_choice_path(path), _KIND, _VERSION, {"code_page": code_page_named(name)})
    except FileError as error:
        raise FileError(path, f"its code page cannot be remembered: {error}") from error


def _choice_path(path: Path) -> Path:
    key = f"{path.absolute().parent.resolve()}/{path.stem.casefold()}".encode(errors="replace")
    return user_data_path("code pages", f"{hashlib.sha256(key).hexdigest()[:32]}.json")


def _system_page() -> str:
    """On Windows, the code page in which the clinic's own programs write."""
    name = locale.getencoding().lower()
    return "gb18030" if name == "cp936" else name


def _is_utf8(raw: bytes) -> bool:
    return raw.isascii() or raw.decode(errors="ignore").encode() == raw


def _score(raw: bytes, page: str) -> float:
    """Roughly the logarithm of the chance that someone who writes in `page` wrote this."""
    text = raw.decode(page, errors="replace")
    score = -_IDEOGRAPHIC[page][1] if page in _IDEOGRAPHIC else 0.0
    score += 5 * len(set(_ABBREVIATIONS.findall(text))) + sum(_letter_score(letter, page) for letter in text)
    score += _MISFIT * len(_MISPLACED_SIGN.findall(text))
    for first, second in pairwise(text):
        if first.isalpha() and second.isalpha() and not (first + second).isascii() and "µ" not in first + second:
            is_mixed = first.isascii() or second.isascii()
            score += _MISFIT * (first.islower() and second.isupper())
            if page in _LATIN:
                score += _MISFIT / 2 * (not is_mixed)
            else:
                score += _MISFIT * is_mixed / (2 if page in _IDEOGRAPHIC else 1)
    return score


def _letter_score(letter: str, page: str) -> float:
    if letter.isascii():
        return math.log(1 / 20)
    if page in _IDEOGRAPHIC:
        code = letter.encode(page, errors="replace")
        is_everyday = len(code) == 2 and (code[1] >= 0xA1 or page in ("cp932", "cp950"))
        counts = (count for low, high, count in _IDEOGRAPHIC[page][0] if is_everyday and low <= code[0] <= high)
        return next((-math.log(count) for count in counts), _RARE * (1.3 if len(code) == 2 else 1))
    if letter in _SIGNS:
        return math.log(0.002)
    letters = _LATIN.get(page) or _OTHER_ALPHABETS[page]
    rank = max(letters.find(letter), letters.find(letter.lower()))
    return _RARE if rank < 0 else math.log(0.11) - rank / 9 - 0.5 * letter.isupper()
