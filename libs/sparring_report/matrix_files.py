"""The files that hold every cell of a matrix. Fill and finish one `part` at a time."""

from typing import Any, BinaryIO

from sparring.v1.matrix_service_pb2 import Grid, Matrix
from sparring.v1.run_pb2 import Run
from sparring_domain.result_files import FORMAT
from sparring_report.grid import grid_object
from sparring_report.junit import XML_DECLARATION, JUnitFile, xml_attribute
from sparring_report.kinds import views_of
from sparring_report.objects import message_object
from sparring_report.result_file import ResultFile, members


class MatrixResultFile:
    """The grid, and then each cell's own result file under `runs`."""

    def __init__(self, out: BinaryIO, matrix: Matrix, grid: Grid) -> None:
        self._out, self._separator = out, b"\n"
        about = message_object(matrix, omit=["cells", "progress", "is_local"])
        about["cost_usd"] = matrix.progress.cost_nano_usd / 1e9
        head: dict[str, Any] = {"format": FORMAT, "matrix": about} | grid_object(grid)
        for fields, cell in zip(head["cells"], matrix.cells, strict=True):
            fields["outcome"] = cell.run.outcome or None
            views = views_of(cell.run).items()
            figures = {kind: it.summary_object() for kind, it in views if it.of_several({"": cell.run})}
            fields |= figures
            if figures and list(grid.axes) == ["model"]:
                head.setdefault("models", []).append(
                    {"model": cell.cell.name, "run_id": cell.run.id} | figures
                )
        out.write(b"{" + members(head).removeprefix(b",") + b',\n"runs": [')

    def part(self, run: Run) -> ResultFile:
        self._out.write(self._separator)
        self._separator = b","
        return ResultFile(self._out, run)

    def finish(self) -> None:
        self._out.write(b"]\n}\n")


class MatrixJUnitFile:
    """A `testsuite` for each cell. One that never started has an error, so that CI does not pass it."""

    def __init__(self, out: BinaryIO, matrix: Matrix) -> None:
        self._out = out
        self._missing = [f"{matrix.name}: {it.cell.name}" for it in matrix.cells if not it.HasField("run")]
        counts, missing = matrix.progress, len(self._missing)
        tests, errors = counts.total + missing, counts.errors + missing
        totals = f'tests="{tests}" failures="{counts.failed}" errors="{errors}"'
        out.write(f"{XML_DECLARATION}\n<testsuites name={xml_attribute(matrix.name)} {totals}>\n".encode())

    def part(self, run: Run) -> JUnitFile:
        return JUnitFile(self._out, run, is_part=True)

    def finish(self) -> None:
        for name in map(xml_attribute, self._missing):
            case = f'<testcase classname={name} name="cell"><error message="It was not started"/></testcase>'
            counts = 'tests="1" failures="0" errors="1" skipped="0"'
            self._out.write(f"  <testsuite name={name} {counts}>{case}</testsuite>\n".encode())
        self._out.write(b"</testsuites>\n")
