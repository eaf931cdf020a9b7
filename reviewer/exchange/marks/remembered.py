"""The corrections that the user has made to the reading of each layout of list, which the window proposes again."""

from reviewer.exchange.marks.choices import OTHER_WORDS, WORD, Topic
from reviewer.exchange.marks.files import Reading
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
    decided = {choice.topic for choice in reading.choices if choice.is_answered or choice.question}
    # An answer for all unknown words is kept word by word, since the next file's are other words.
    if Topic(OTHER_WORDS) in decided:
        decided |= {choice.topic for choice in reading.choices if choice.topic.flag == WORD}
    answers = {
        choice.topic.digest: choice.value
        for choice in reading.choices
        if choice.lasting and choice.value and choice.topic in decided
    }
    if reading.layout and answers:
        Preferences(_NAME).set(**{reading.layout: remembered_readings().get(reading.layout, {}) | answers})
