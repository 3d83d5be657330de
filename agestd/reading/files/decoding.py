"""Bytes to UTF-8."""

import codecs
import re

from agestd.reading.context import Context

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("cp1252", "mac_roman", "cp850")
_OTHERS = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1256", "cp932", "gb18030", "big5", "cp949"]
_LETTERS = "áàâãäåæçéèêëíîïñóôõöøœúùûüßðþ"
_LIKELY = re.compile(
    f"[{_LETTERS}]|(?<![a-z])[{_LETTERS.upper()}]|(?<![A-Za-z])[©£€§°±–—…“‘«†‡](?![a-z])"
    "|[’\xa0ºª]|[”»](?![A-Za-z])|(?<=[A-Za-z ])[–—](?=[A-Z ])|“"
)


def to_utf8(data: bytes, context: Context) -> bytes:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:1000]:
        even, odd = data[:1000:2].count(0), data[1:1000:2].count(0)
        if max(even, odd) < min(len(data), 1000) / 5 or min(even, odd) > max(even, odd) / 5:
            raise context.error(
                "this is not a table that agestd can read. Save it as CSV, xlsx, ods or Parquet."
            )
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    encoding = encoding or context.corrections.get("encoding")
    if encoding is None:
        if data.isascii() or _decode(data, "utf-8") is not None:
            return data.removeprefix(codecs.BOM_UTF8)
        _refuse_damaged_utf8(data, context)
        encoding = _guess(data)
        context.note(
            f"The text is not UTF-8 and was read as {encoding}. If names look wrong, set the "
            "encoding."
        )
    try:
        return data.decode(encoding).removeprefix("\ufeff").encode()
    except LookupError:
        raise context.error(f"{encoding} is not an encoding. Try utf-8 or cp1252.") from None
    except UnicodeError:
        raise context.error(
            f"the text is not valid {encoding}. Set another encoding, or save it again as UTF-8."
        ) from None


def _decode(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _refuse_damaged_utf8(data: bytes, context: Context) -> None:
    """Reading UTF-8 as a code page because of one stray byte would garble every other name."""
    text = data.decode(errors="replace")
    broken = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) - broken > 3 * broken:
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        raise context.error(
            "a character is damaged. Type that cell again, or set the encoding.", row
        )


def _guess(data: bytes) -> str:
    # A table has too little prose for a statistical guess to tell the Western code pages apart,
    # so those are judged by whether their accented letters are ones that the languages use.
    lines = b"\n".join(
        dict.fromkeys(re.findall(rb"[^\n\r]{0,40}[\x80-\xff][^\n\r]*", data[:2_000_000]))
    )
    scores = {name: _western_score(_decode(lines, name)) for name in _WESTERN}
    best = max(scores, key=lambda name: scores[name])
    if scores[best] >= 0.9:
        return best
    from charset_normalizer import from_bytes

    match = from_bytes(lines, cp_isolation=[best, *_OTHERS]).best()
    return match.encoding if match else best if scores[best] else "latin-1"


def _western_score(text: str | None) -> float:
    if text is None or re.search(r"[^\x00-\x7f]{4}", text):
        return 0
    unusual = len(re.findall(r"[^\x00-\x7f]", text))
    common = len(re.findall("[éèáãçóíñäöüß]", text))  # only to break a tie
    return (len(_LIKELY.findall(text)) + common / 100) / unusual if unusual else 1
