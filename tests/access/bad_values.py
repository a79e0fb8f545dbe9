"""Values that no field expects. A surrogate stands for a byte that is not UTF-8."""

from tests.access.library import MARKUP

NUMBERS = [
    *("0", "-1", "1", "2", "999", "1.5", "1e400", "NaN", "1_0", "+1", "0x10", "²", "٣", "①", "９" * 10),
    *(str(2**31 - 1), str(2**31), str(2**63), "9" * 30, "9" * 5000, "1,2", "1-999999999", "999999.99"),
]
DATES = [
    *("0001-01-01", "1800-01-01", "1900-02-29", "2000-02-29", "2999-12-31", "9999-12-31", "0000-00-00"),
    *("٢٠٢٠-٠١-٠١", "2020-W01-1", "20200101", "2020-01-01T00:00", "02-30", "02-29", "9999-12"),
]
TEXTS = [
    *("", " ", "\0", "a\0b", "\udcff\udcfe", "\udced\udca0\udc80", "\r\nSet-Cookie: a=b", "\x1b\x7f\x85\u2028"),
    *("\u202e", "\u0301", "\ufffe\uffff", "😀", "İßǅς", "ﷺ" * 90, "x" * 200, "ω" * 99_000, "a " * 3000),
    "".join(chr(0x4E00 + number * 7919 % 20000) for number in range(3000)),  # too long to index, even compressed
    *("%", "_", "\\", "'", '"', "*", "-", ",", "|", ":", "(", "a AND NOT (b OR", 'title:"a* -b', "a & !b <-> c:*"),
    *("%s %(a)s {0}", "../../a", "//[", "http://[", "javascript:a", "=1+1", "null", "[]", '{"a": 1}', MARKUP),
]
ANY = NUMBERS + DATES + TEXTS

HEADERS = [
    *({"HX-Request": value} for value in ("true", "\xff")),
    {"HX-Request": "true", "HX-History-Restore-Request": "true"},
    {"HX-Request": "true", "HX-Current-URL": "//[", "HX-Target": "\xff", "Triggering-Event": "{"},
    *({"Referer": value} for value in ("http://[", "/\xff\xfe", "http://localhost/%00", "http://localhost:x/")),
    *({"Accept-Language": value} for value in ("el", "*", "el;q=x,,;", "\xff-\xfe", "en_US.UTF-8@x")),
    *({"Range": value} for value in ("bytes=9999999-", "bytes=-0", "bytes=a", "bytes=0-" + "9" * 5000)),
    {"If-Modified-Since": "Mon, 99 Jan 99999 00:00:00 GMT", "If-None-Match": '"', "If-Range": "\xff"},
    *({"Content-Type": value} for value in ("application/json", "multipart/form-data", "multipart/x; boundary=\xff")),
    {"X-CSRFToken": "\xff.\xfe.", "Authorization": "Basic \xff", "X-Forwarded-For": "x"},
]
COOKIES = [(name, value) for name in ("language", "device", "skoufas") for value in ("", "ω", "a.b.c", ".", "e30")]
