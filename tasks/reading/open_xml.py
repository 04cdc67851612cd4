"""Rewrite the two forms of .xlsx that the workbook libraries misread: Strict Open XML, and Asian date formats."""

import io
import re
import shutil
import zipfile

HEAD_BYTES = 1 << 22  # of each part, within which its namespaces are declared
STRICT_NAMESPACE = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument)/(?=main|relationships)")
USUAL_NAMESPACE = rb"http://schemas.openxmlformats.org/\1/2006/"
# Built-in formats of dates and times in Chinese, Japanese, Korean and Thai, which a file names only by their numbers.
# A cell in one would be read as its count of days, and a count from 1904 then be taken for one from 1900.
ASIAN_DATES = frozenset((*range(27, 37), *range(50, 59), *range(71, 82)))
DATE_AND_TIME = b"22"  # a built-in format that every library knows
FORMAT_USED = re.compile(rb"""(<(?:\w+:)?xf\s[^<>]*?numFmtId=["'])(\d{1,9})""")
FORMAT_DEFINED = re.compile(rb"""<(?:\w+:)?numFmt\s[^<]*?numFmtId=["'](\d{1,9})""")


def in_usual_form(content: bytes) -> bytes:
    """Return a workbook with the usual namespaces and date formats. One that has them already is not rewritten."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = list(dict.fromkeys(archive.namelist()))
        telling = (archive.read(name) for name in names if name.lower().endswith(("workbook.xml", "styles.xml")))
        if all(_mended(part) == part for part in telling):
            return content
        with zipfile.ZipFile(result := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for name in names:
                with archive.open(name) as source, copy.open(name, "w") as target:
                    target.write(_mended(source.read(-1 if name.lower().endswith("styles.xml") else HEAD_BYTES)))
                    shutil.copyfileobj(source, target)
    return result.getvalue()


def _mended(part: bytes) -> bytes:
    own = FORMAT_DEFINED.findall(part.rpartition(b"numFmts>")[0])  # a file may give such a number another meaning
    dates = ASIAN_DATES.difference(map(int, own))
    part = FORMAT_USED.sub(lambda found: found[1] + DATE_AND_TIME if int(found[2]) in dates else found[0], part)
    return STRICT_NAMESPACE.sub(USUAL_NAMESPACE, part)
