"""States, results and arguments as teams write them."""

import datetime
import enum
import json
import sqlite3
import uuid
from collections import deque
from contextlib import closing
from decimal import Decimal
from pathlib import Path
from typing import Annotated

import pytest
from pydantic import BaseModel, Field, HttpUrl, field_validator

from sparring_domain.environments.difference import differences
from sparring_providers.user_code.child.method_tools import BadArgument, method_tools
from sparring_providers.user_code.child.state_paths import Ignore
from sparring_providers.user_code.child.state_values import dump, result_text

DAY = datetime.date(2025, 1, 2)


class Seat(enum.Enum):
    AISLE = "aisle"


class Booking(BaseModel):
    price: Decimal
    tags: set[str]
    seats: dict[Seat, datetime.date]
    link: HttpUrl


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (deque([1, 2]), [1, 2]),
        ({"a": 1}.values(), [1]),
        (datetime.timedelta(hours=1), 3600),
        (Path("a/b"), "a/b"),
        ({DAY: {Seat.AISLE: 1}, ("A", 2): 2}, {"2025-01-02": {"aisle": 1}, "A,2": 2}),
        ({uuid.UUID(int=1): Decimal("2.50")}, {"00000000-0000-0000-0000-000000000001": 2.5}),
        (
            Booking(price="2.50", tags=set("fedcba"), seats={"aisle": DAY}, link="https://a.example/"),
            {
                "price": 2.5,
                "tags": list("abcdef"),
                "seats": {"aisle": "2025-01-02"},
                "link": "https://a.example/",
            },
        ),
    ],
)
def test_a_value_has_one_json_form(value, expected):
    assert json.loads(dump({"it": value})) == {"it": expected}


def test_a_tool_may_give_the_rows_of_a_query():
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.row_factory = sqlite3.Row
        assert result_text(connection.execute("SELECT 'é' AS name").fetchall()) == '[{"name":"é"}]'


def test_a_time_in_utc_is_the_same_however_that_is_written():
    expected = "2025-01-02T03:04:05Z"
    assert not differences(expected, "2025-01-02T03:04:05+00:00", Ignore())
    for other in ("2025-01-02T03:04:06+00:00", "2025-01-02T03:04:05+01:00", "2025-01-02T03:04:05"):
        assert differences(expected, other, Ignore())


class Line(BaseModel):
    sku: str = Field(description="The article")

    @field_validator("sku")
    @classmethod
    def _is_sold(cls, sku):
        if sku != "pen":
            raise ValueError("we sell only pens")
        return sku


class Store:
    def order(
        self,
        lines: Annotated[list[Line], Field(min_length=1)],
        price: Decimal = Field(gt=0),  # noqa: B008
        count: int = Field(1, le=9, description="How many"),
    ): ...


def test_pydantics_fields_describe_and_limit_a_tools_arguments():
    order = method_tools(Store)["order"]
    sku = {"type": "string", "description": "The article"}
    line = {"type": "object", "properties": {"sku": sku}, "required": ["sku"]}
    assert order.schema["function"]["parameters"] == {
        "type": "object",
        "properties": {
            "lines": {"type": "array", "items": line, "minItems": 1},
            "price": {"type": "number", "exclusiveMinimum": 0},
            "count": {"type": "integer", "maximum": 9, "description": "How many"},
        },
        "required": ["lines", "price"],
    }
    given = {"lines": [{"sku": "pen"}], "price": 25.0}
    fitted = order.fitted(given)
    assert (fitted["count"], str(fitted["price"])) == (1, "25")
    for wrong, cause in (
        ({"lines": []}, "minItems"),
        ({"count": 10}, "maximum"),
        ({"lines": [{"sku": "ink"}]}, "sku: Value error, we sell only pens"),
    ):
        with pytest.raises(BadArgument, match=cause):
            order.fitted(given | wrong)
