"""The text of a user's file, in whatever encoding it was saved."""

import codecs
import os
import re
from contextlib import suppress
from pathlib import Path

from hxnet.errors import HxnetError

MOST_MEGABYTES = 20

_MARKS = {  # UTF-32 first, since its mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Only the signs in units matter for the numbers, so these tell the code page.
_CODE_PAGES = ("cp1252", "cp1251", "gbk", "cp932", "cp949", "cp950", "cp850", "mac-roman")
_SIGNS = ("°C", "°\N{CYRILLIC CAPITAL LETTER ES}", "\N{DEGREE CELSIUS}", "/m²")
_UTF8_SIGN = re.compile(rb"\xc2[\xb0\xb2\xb3\xb5]")
_END_OF_FILE = "\x1a"  # written by some loggers


def decoded(content: bytes, path: str | os.PathLike[str]) -> str:
    try:
        text = _decode(content)
    except UnicodeDecodeError as error:
        raise HxnetError(f"{path} is not valid {error.encoding} at byte {error.start}. Save it as UTF-8.") from None
    if "\0" in text:
        raise HxnetError(f"{path} is not a text file. Save the table as CSV.")
    return text.replace("\N{BYTE ORDER MARK}", "").replace("\N{ZERO WIDTH SPACE}", "").rstrip(_END_OF_FILE)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    most = MOST_MEGABYTES * 10**6
    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(most + 1)
    except (OSError, TypeError, ValueError) as error:
        raise HxnetError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None
    if len(content) > most:
        raise HxnetError(f"{path} is larger than {MOST_MEGABYTES} MB, the limit for a table. Keep fewer rows.")
    return content


def _decode(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding)
    even, odd = content[::2].count(0), content[1::2].count(0)
    if max(even, odd) > len(content) / 4:  # digits in UTF-16 have a zero byte each
        return content.decode("utf-16-le" if odd > even else "utf-16-be")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return _decode_legacy(content)


def _decode_legacy(content: bytes) -> str:
    if _UTF8_SIGN.search(content):  # UTF-8 with some text pasted in from elsewhere
        return content.decode("utf-8", errors="replace")
    for sign in _SIGNS:
        for encoding in _CODE_PAGES:
            with suppress(UnicodeError):
                if sign.encode(encoding) in content:
                    return content.decode(encoding, errors="replace" if encoding == "cp1252" else "strict")
    return content.decode("cp1252", errors="replace")
