from datetime import datetime
from pathlib import Path

import pytest

from reviewer.errors import FileError
from reviewer.text.table import Cell
from reviewer.text.values import clock_seconds, date_order, decimal_mark, is_number, read_moment, read_number


def numbers(texts, separator):
    mark = decimal_mark(texts, separator)
    return [read_number(Path("a"), Cell(line, text), mark) for line, text in enumerate(texts, 1)]


def moments(texts, near=None):
    order = date_order(texts, near)
    return [read_moment(Path("a"), Cell(line, text), order) for line, text in enumerate(texts, 1)]


@pytest.mark.parametrize(
    ("texts", "separator", "values"),
    [
        (["1,5", "−2", "1e3", ".5"], ";", [1.5, -2, 1000, 0.5]),
        (["1.234", "7"], "\t", [1.234, 7]),
        (["1,234", "7"], ";", [1.234, 7]),
        (["1528297607.954", "29,785", "0,5"], ";", [1528297607.954, 29.785, 0.5]),
        (["1,234", "2.5"], ",", [1234, 2.5]),
        (["1.234", "2,5"], ";", [1234, 2.5]),
        (["1.234", "0.125"], ";", [1.234, 0.125]),
        (["1,234.5", "1.234,5", "1\u202f234,5", "1'234.5", "1,234,567"], "\t", [1234.5] * 4 + [1234567]),
    ],
)
def test_numbers_are_read_as_their_table_spells_them(texts, separator, values):
    assert numbers(texts, separator) == values


@pytest.mark.parametrize(("text", "separator"), [("1,234", "\t"), ("1,234", ","), ("1.234", ";")])
def test_an_ambiguous_number_is_refused_by_line_and_value(text, separator):
    with pytest.raises(FileError, match=f"line 2: '{text}' could mean 1.234 or 1234"):
        numbers(["7", text], separator)


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1_000", "1.2.3", "12 34", "F3"])
def test_only_finite_numbers_are_numbers(text):
    assert not is_number(text)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("14:05", 50700),
        ("14:05:09,5", 50709.5),
        ("14.05.09", 50709),
        ("2:05:09 p.m.", 50709),
        ("12:00:01 AM", 1),
        ("25:00:00", 90000),
        ("14h05", 50700),
        ("14.05", None),
        ("14:65:00", None),
    ],
)
def test_clock_times(text, seconds):
    assert clock_seconds(text) == seconds


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-25 14:05:09",
        "2024-03-25T14:05:09+02:00",
        "2024/3/25 14:05:09Z",
        "25.03.2024 14.05.09",
        "25/03/24, 14:05:09",
        "3/25/2024 2:05:09 PM",
        "25-Mar-2024 14:05:09",
        "Monday, March 25th, 2024 at 2:05:09 pm",
    ],
)
def test_date_spellings(text):
    assert moments([text]) == [datetime(2024, 3, 25, 14, 5, 9)]


def test_day_and_month_are_settled_by_other_rows_or_a_known_date_or_refused():
    assert moments(["01/02/2024", "13/02/2024"])[0] == datetime(2024, 2, 1)
    assert moments(["01/02/2024"], near=datetime(2024, 1, 1)) == [datetime(2024, 1, 2)]
    with pytest.raises(FileError, match="line 1: '01/02/2024' could mean 02 January or 01 February"):
        moments(["01/02/2024"])
