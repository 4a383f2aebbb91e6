"""Tell a file's format from its first bytes. The name is not trusted: a '.xls' is often plain text."""

import re
from pathlib import Path

from ivdur.errors import DataError

_SIGNATURES = {
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "Parquet": rb"PAR1[^\t ,;|\w]",
    "Stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "SPSS": rb"\$FL[23]",
    "SAS transport": rb"HEADER RECORD\*{7}LIB",
    "SAS": rb"\x00{12}\xc2\xea\x81\x60",
    "R": rb"RD[AX]\d\n|X\n\x00\x00|A\n[23]\n\d{6}\n",
}
_AS_CSV = "Save the table as CSV."
_UNSUPPORTED = {
    rb"(?s)\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar": "an archive other than zip or gzip. Unpack it.",
    rb"\x1f\x8b": "compressed several times over. Unpack it.",
    rb"\*\*COMPRESSED\*\*": "from SAS's PROC CPORT. Save it as .sas7bdat, or with the XPORT engine.",
    rb"(?s).{0,300}SPSS PORT FILE": "an SPSS portable file. Save it as .sav.",
    rb"%PDF-": f"a PDF document. {_AS_CSV}",
    rb"ARROW1\x00|FEA1\x00": "a Feather file. Save it as Parquet.",
    rb"SQLite format 3": f"a database. {_AS_CSV}",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table)": f"really a web page or XML. {_AS_CSV}",
    rb'\s*(\[\s*)?\{\s*"': f"JSON. {_AS_CSV}",
    rb"version https://git-lfs": "a Git LFS pointer, not the data. Fetch them with 'git lfs pull'.",
}


def format_of(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(512)
    for name, signature in _SIGNATURES.items():
        if re.match(signature, start):
            return name
    for signature, problem in _UNSUPPORTED.items():
        if re.match(signature, start):
            raise DataError(f"this is {problem}")
    return "text"


def damaged(kind: str, reason: object) -> DataError:
    cause = str(reason).partition("\n")[0].rstrip(". ")[:200]
    return DataError(f"this {kind} file is cut short or damaged ({cause}). Save or copy it again.")
