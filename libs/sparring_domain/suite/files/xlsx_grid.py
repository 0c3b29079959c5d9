"""An Excel workbook as rows of cells, each as text."""

import datetime
import io
import re
import zipfile
from typing import Any

from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput
from sparring_domain.suite.files.decoding import read_bytes

_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["']([A-Za-z]+)([0-9]+)["'][^<>]*(?<!/)>""")
_FORMULA_ERROR = re.compile(rb"""\st=["']e["']""")


def worksheets(file: str) -> dict[str, list[tuple[int, list[str]]]]:
    """The numbered rows of each visible worksheet."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    raw = read_bytes(file)
    try:
        _inspect(raw, file)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        grids = {
            sheet.name: workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            for sheet in workbook.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
        }
    except (BadInput, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the reader's Rust code is no `Exception`.
        raise BadInput(f"{file}: not a readable xlsx workbook: {error}") from None
    return {
        name: [(line, [_text(cell) for cell in row]) for line, row in enumerate(grid, 1)]
        for name, grid in grids.items()
    }


def _inspect(raw: bytes, file: str) -> None:
    """Refuses what the reader would run out of memory on, or would pass off as an empty cell."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.FILE_BYTES:
            raise BadInput(f"{file}: the workbook unpacks past the limit of {limits.FILE_BYTES >> 20} MiB")
        for entry in archive.infolist():
            rows, columns = 0, set()
            for cell in _CELL.finditer(archive.read(entry)):
                if _FORMULA_ERROR.search(cell[0]):
                    raise BadInput(
                        f"{file}:{int(cell[2])}: cell {(cell[1] + cell[2]).decode()} holds an error such as "
                        "#N/A; mend its formula, or format it as text"
                    )
                rows = max(rows, int(cell[2]))
                columns.add(cell[1].upper())
            if rows * max(map(_column_number, columns), default=0) > limits.WORKSHEET_CELLS:
                raise BadInput(
                    f"{file}: a worksheet spans more than the limit of {limits.WORKSHEET_CELLS:,} cells"
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters[:4])))


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.replace("\r\n", "\n")
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, float):
        # Excel shows 15 digits; those after are the noise of binary fractions.
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e17 else f"{cell:.15g}"
    if isinstance(cell, datetime.time) and not cell.second:
        return cell.isoformat("minutes")
    return str(cell)
