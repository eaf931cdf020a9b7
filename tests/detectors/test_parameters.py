from dataclasses import dataclass

import pytest

from reviewer.detectors.parameters import descriptions, parameter, values_of, with_values
from reviewer.errors import ReviewerError


@dataclass(frozen=True)
class Example:
    level: float = parameter(2.0, "Level", "How high.", unit="µV")
    count: int = parameter(3, "Count", "How many.", limits=(1, 9))
    strict: bool = parameter(True, "Strict", "Whether to check.")
    side: str = parameter("left", "Side", "Where.", choices=("left", "right"))


def test_text_becomes_the_type_of_the_default():
    changed = with_values(Example(), {"level": " 2,5 ", "count": "4.0", "strict": "No", "side": "right"})
    assert repr(values_of(changed)) == repr({"level": 2.5, "count": 4, "strict": False, "side": "right"})


def test_a_preset_with_a_whole_number_still_takes_fractions():
    assert with_values(Example(level=2, count=7), {"level": 2.5}) == Example(level=2.5, count=7)


def test_fields_describe_themselves_in_order():
    assert [item.label for item in descriptions(Example()).values()] == ["Level", "Count", "Strict", "Side"]


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        *(("level", value, "Level must be a number of 0 or more") for value in ("nan", "inf", -1, "", None, True, [1])),
        *(("count", value, "Count must be a whole number from 1 to 9") for value in (0, 10, 2.5)),
        ("strict", "perhaps", "yes or no"),
        ("side", "up", "one of left, right"),
        ("levle", 1, "there are level, count"),
    ],
)
def test_a_wrong_value_is_refused_with_what_is_allowed(name, value, message):
    with pytest.raises(ReviewerError, match=message):
        with_values(Example(), {name: value})
