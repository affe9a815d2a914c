"""Telling which encoding a text file was saved in."""

import codecs
import re
from itertools import islice

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BYTES_AT_ONCE = 2**20
_WORDS_SAMPLED = 2000
_ACCENTED = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßœ"
_WESTERN = set(_ACCENTED + _ACCENTED.upper() + "‘’“”„–—…€£¥°µ±²³§©®«»·¿¡ºª×÷½¼¾•™†‰´\xa0\xad")
_CENTRAL = set("ąćęłńśźżčďěňřšťůžőűășşţĄĆĘŁŃŚŹŻČĎĚŇŘŠŤŮŽŐŰ")
_SIGN_IN_A_WORD = re.compile(r"[a-z][„†‰™³¹¿£¥][a-z]")
# Kana and Hangul give their encodings away even in a few words.
_SCRIPTS = (("cp932", "cp932", "[ぁ-ヶ]", 0.2), ("cp949", "euc-kr", "[가-힣]", 0.95))

STRAY_BYTES = "screener-stray-bytes"
"""An error handler for decoding: rows added in Windows-1252 to a file in UTF-8 keep their accents."""


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    stray = error.object[error.start : error.end]
    return stray.decode("cp1252", "replace") if error.encoding == "utf-8" else "\ufffd", error.end


codecs.register_error(STRAY_BYTES, _as_windows)


def encoding_of(data: bytes) -> str:
    if wide := _wide_encoding(data):
        return wide
    start = _first_stray_byte(data)
    if start is None or data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    sample = _accented_words(data)
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall(r"[^\0-\x7f\ufffd]", as_utf8)) >= as_utf8.count("\ufffd") > 0:
        return "utf-8"
    return _legacy_encoding(_accented_words(data[max(0, data.rfind(b"\n", 0, start)) :][:_BYTES_AT_ONCE]))


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _first_stray_byte(data: bytes) -> int | None:
    """Where the data stops being UTF-8."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    for start in range(0, len(data), _BYTES_AT_ONCE):
        try:
            decoder.decode(data[start : start + _BYTES_AT_ONCE], start + _BYTES_AT_ONCE >= len(data))
        except UnicodeDecodeError as error:
            return start + error.start
    return None


def _accented_words(data: bytes) -> bytes:
    parts = (part for part in re.split(rb"[\r\n,;\t]", data[:_BYTES_AT_ONCE]) if not part.isascii())
    return b"\n".join(islice(parts, _WORDS_SAMPLED))


def _legacy_encoding(sample: bytes) -> str:
    """Statistics go wrong on a few accents, so they are kept for scripts whose whole words are not ASCII."""
    if not re.search(rb"[\x80-\xff]{4}", sample):
        central = _WESTERN | _CENTRAL
        for encoding in ("cp1252", "mac-roman", "cp850", "cp1250"):
            text = sample.decode(encoding, "replace")
            known = central if encoding == "cp1250" else _WESTERN
            # Read in the wrong encoding, accents turn into signs, or capitals within words.
            odd = _SIGN_IN_A_WORD.search(text) or re.search(r"[a-z][À-Þ]", text)
            if not odd and all(letter.isascii() or letter in known for letter in text):
                return encoding
        if not re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample):
            return "cp1252"
    for encoding, strict, letters, share in _SCRIPTS:
        text = re.sub(r"[\0-\x7f]", "", sample.decode(strict, "replace"))
        if "\ufffd" not in text and len(re.findall(letters, text)) >= share * len(text):
            return encoding
    from charset_normalizer import from_bytes

    usual = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "gb18030", "big5", "cp1250"]
    best = from_bytes(sample, cp_isolation=[*usual, "cp1252"]).best()
    return best.encoding if best else "cp1252"
