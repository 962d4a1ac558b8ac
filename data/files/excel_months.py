"""Excel stores a typed `Mar 2026` as 1 March, and only the cell's format shows that the day is unknown."""

import re
import zipfile
from datetime import date, timedelta

_OWN_FORMAT = re.compile(rb'<numFmt (?=[^>]*numFmtId="(\d+)")[^>]*formatCode="([^"]*)"')
_MONTH_AND_YEAR = re.compile(rb"(?i)(?:\[[^]]*\])?(?:m+\W*y+|y+\W*m+)(?:;@)?")
_BUILT_IN = b"17"  # mmm-yy
_STYLES = re.compile(rb"<cellXfs.*?</cellXfs>", re.DOTALL)
_STYLE = re.compile(rb'<xf\b(?:[^>]*numFmtId="(\d+)")?')
_WHOLE_NUMBER = re.compile(rb'<c r="(\w+)" s="(\d+)"(?: t="n")?><v>(\d{1,5})</v>')
_FROM_1904 = re.compile(rb'date1904="(?:1|true)"')


def month_styles(archive: zipfile.ZipFile) -> set[int]:
    """The numbers of the styles that show a date without its day."""
    styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    own = {number for number, code in _OWN_FORMAT.findall(styles) if _MONTH_AND_YEAR.fullmatch(code)}
    formats = _STYLE.findall(b"".join(_STYLES.findall(styles)))
    return {style for style, number in enumerate(formats) if number in {*own, _BUILT_IN}}


def first_day(archive: zipfile.ZipFile) -> date:
    is_from_1904 = "xl/workbook.xml" in archive.namelist() and _FROM_1904.search(
        archive.read("xl/workbook.xml")
    )
    return date(1904, 1, 1) if is_from_1904 else date(1899, 12, 30)


def with_months_as_text(worksheet: bytes, styles: set[int], epoch: date) -> bytes:
    def as_text(cell: re.Match[bytes]) -> bytes:
        if int(cell[2]) not in styles or (day := epoch + timedelta(int(cell[3]))).day != 1:
            return cell[0]
        return b'<c r="%b" t="str"><v>%d-%02d</v>' % (cell[1], day.year, day.month)

    return _WHOLE_NUMBER.sub(as_text, worksheet) if styles else worksheet
