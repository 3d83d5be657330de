"""Find a text file's encoding, and convert it to UTF-8."""

import codecs
import re

from agestd.reading.context import Context

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("cp1252", "mac_roman", "cp850")
_OTHER_ENCODINGS = [
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1256",
    "cp932",
    "gb18030",
    "big5",
    "cp949",
]
_ACCENTED = "áàâãäåæçéèêëíîïñóôõöøœúùûüßðþ"
_LIKELY_IN_WESTERN_TEXT = re.compile(
    f"[{_ACCENTED}]|(?<![a-z])[{_ACCENTED.upper()}]|(?<![A-Za-z])[©£€§°±–—…“‘«†‡](?![a-z])"
    "|[’\xa0ºª]|[”»](?![A-Za-z])|(?<=[A-Za-z ])[–—](?=[A-Z ])|“"
)


def to_utf8(data: bytes, context: Context) -> bytes:
    """The text as UTF-8, without a byte order mark. An encoding that was guessed is noted."""
    encoding = _unicode_encoding(data, context) or context.corrections.get("encoding")
    if encoding is None:
        encoding = encoding_of(data, context)
        if encoding == "utf-8":
            return data.removeprefix(codecs.BOM_UTF8)
    return _decode_or_refuse(data, encoding, context).removeprefix("\ufeff").encode()


def encoding_of(data: bytes, context: Context, declared: str | None = None) -> str:
    """The encoding that the user set, or UTF-8 if it fits, or the one declared, or a guess."""
    if chosen := context.corrections.get("encoding"):
        _decode_or_refuse(data, chosen, context)
        return chosen
    if data.isascii() or _decode(data, "utf-8") is not None:
        return "utf-8"
    if declared and _decode(data, declared) is not None:
        return declared
    _refuse_damaged_utf8(data, context)
    encoding = _guess_code_page(data)
    _decode_or_refuse(data, encoding, context)
    expected = f"{declared}, as the file says it is," if declared else "UTF-8"
    context.note(
        f"The text is not {expected} and was read as {encoding}. If names look wrong, set the "
        "encoding."
    )
    return encoding


def _decode_or_refuse(data: bytes, encoding: str, context: Context) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise context.error(f"{encoding} is not an encoding. Try utf-8 or cp1252.") from None
    except UnicodeError:
        raise context.error(
            f"the text is not valid {encoding}. Set another encoding, or save it again as UTF-8."
        ) from None


def _unicode_encoding(data: bytes, context: Context) -> str | None:
    """UTF-16 or UTF-32, if a byte order mark or the pattern of zero bytes shows it."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:1000]
    if b"\0" not in start:
        return None
    # Text in UTF-16 has many zero bytes, nearly all at even places or nearly all at odd ones.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) < len(start) / 5 or min(even, odd) > max(even, odd) / 5:
        raise context.error(
            "this is not a table that agestd can read. Save it as CSV, xlsx, ods or Parquet."
        )
    return "utf-16-be" if even > odd else "utf-16-le"


def _decode(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except (UnicodeError, LookupError):
        return None


def _refuse_damaged_utf8(data: bytes, context: Context) -> None:
    """Raise an error for text that is UTF-8 but for a few stray bytes.

    Reading it as a code page would garble every other name.
    """
    text = data.decode(errors="replace")
    broken = text.count("\ufffd")
    not_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if not_ascii - broken > 3 * broken:
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        raise context.error(
            "a character is damaged. Type that cell again, or set the encoding.", row
        )


def _guess_code_page(data: bytes) -> str:
    # A table has too little prose for a statistical guess to tell the Western code pages apart,
    # so those are judged by whether their accented letters are ones that the languages use.
    not_ascii = re.findall(rb"[^\n\r]{0,40}[\x80-\xff][^\n\r]*", data[:2_000_000])
    lines = b"\n".join(dict.fromkeys(not_ascii))
    scores = {name: _western_score(_decode(lines, name)) for name in _WESTERN}
    best = max(scores, key=lambda name: scores[name])
    if scores[best] >= 0.9:
        return best
    from charset_normalizer import from_bytes

    match = from_bytes(lines, cp_isolation=[best, *_OTHER_ENCODINGS]).best()
    if match:
        return match.encoding
    return best if scores[best] > 0 else "latin-1"


def _western_score(text: str | None) -> float:
    """The share of the characters beyond ASCII that a Western language would use there."""
    if text is None or re.search(r"[^\x00-\x7f]{4}", text):
        return 0
    unusual = len(re.findall(r"[^\x00-\x7f]", text))
    common = len(re.findall("[éèáãçóíñäöüß]", text))  # only to break a tie
    return (len(_LIKELY_IN_WESTERN_TEXT.findall(text)) + common / 100) / unusual if unusual else 1
