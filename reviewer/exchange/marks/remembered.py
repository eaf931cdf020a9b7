"""The corrections that the user has made to the reading of each layout of list, which the window proposes again."""

from reviewer.exchange.marks.choices import OTHER_WORDS
from reviewer.exchange.marks.files import Reading
from reviewer.exchange.marks.meanings import SEIZURE
from reviewer.preferences import Preferences

_NAME = "mark-layouts"


def remembered_readings() -> dict[str, dict[str, str]]:
    """The answers by layout, then by topic. Both are digests, so the file holds none of a list's own words."""
    stored = Preferences(_NAME)
    return {
        layout: {
            topic: value for topic, value in stored.get(layout, dict[str, object]()).items() if isinstance(value, str)
        }
        for layout in stored.keys_under("")
    }


def remember(reading: Reading) -> None:
    """Keeps what the user answered or confirmed, as far as it holds for other files of the layout."""
    answers = {
        choice.topic.digest: choice.value
        for choice in reading.choices
        if choice.lasting and choice.value and (choice.is_answered or choice.question)
    }
    for choice in reading.choices:
        # The next file's unknown words are other words, and must not become seizures unasked.
        if (choice.topic.flag, choice.value) == (OTHER_WORDS, SEIZURE) and choice.topic.digest in answers:
            answers[choice.topic.digest] = ""
    if reading.layout and answers:
        Preferences(_NAME).set(**{reading.layout: remembered_readings().get(reading.layout, {}) | answers})
