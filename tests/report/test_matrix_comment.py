from sparring.v1.matrix_service_pb2 import Grid, Matrix
from sparring_report.grid import grid_markdown


def test_why_a_matrix_stopped_stays_text_in_a_comment():
    matrix = Matrix(id="m1", outcome="untrustworthy", status_reason="it said\n# @all ![a](b)")
    assert "It stopped: `it said # @all ![a](b)`." in grid_markdown(Grid(name="models"), matrix)
