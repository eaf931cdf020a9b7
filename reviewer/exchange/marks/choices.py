"""The choices that make up the reading of a list: each is settled by the file, answered by the user, or open."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from reviewer.errors import ReviewerError
from reviewer.review.records import id_for
from reviewer.text.lists import listed

SHEET, COLUMN, ROWS = "sheet", "column", "rows"
NUMBERS, DURATIONS, DECIMAL, LENGTHS = "numbers", "durations", "decimal", "lengths"
TIMES, DATES, DAY, UTC_OFFSET, PAUSES = "times", "dates", "day", "utc-offset", "pauses"
WORD, OTHER_WORDS, STATE = "word", "other-words", "state"
ANY_WORDS = "*"
"""Answers for the state of all words that have no answer of their own."""


class Topic(NamedTuple):
    """What a choice is about: the command's flag and, where there are several of a kind, the column or the words."""

    flag: str
    subject: str = ""

    @property
    def digest(self) -> str:
        """A name for it that can be stored, though the words may be about a patient."""
        return id_for(self.flag, self.subject.casefold())


Answers = Mapping[Topic, str]


@dataclass(frozen=True)
class Choice:
    topic: Topic
    title: str
    options: Mapping[str, str]
    """Each value, as the flag takes it, with its meaning in words."""
    value: str | None
    """None where nothing can be proposed."""
    question: str = ""
    """Why the file does not settle it. Empty once it is answered."""
    is_answered: bool = False
    is_remembered: bool = False
    lasting: bool = False
    """Whether the answer holds for other files of this layout. What picks a patient or a day never does."""
    otherwise: str = ""
    """Other flags that would remove the question."""

    def flag_text(self, value: str) -> str:
        """The command's flag with this value, quoted for a shell where need be."""
        text = f"{self.topic.subject}={value}" if self.topic.subject else value
        is_plain = all(letter.isalnum() or letter in "=_.,:+-" for letter in text)
        return f"--{self.topic.flag}{'=' if text.startswith('-') else ' '}" + (text if is_plain else f'"{text}"')

    @property
    def request(self) -> str:
        """The question, and the flags that answer it, with the proposed one first."""
        values = sorted(self.options, key=lambda value: value != self.value)
        others = (
            f" (or {listed([value[:40] for value in values[1:]], 3 if self.topic.flag == COLUMN else 6)})"
            if values[1:]
            else ""
        )
        otherwise = f", or {self.otherwise}" if self.otherwise else ""
        return " ".join(f"{self.question}; give {self.flag_text(values[0])}{others}{otherwise}".split())


class Unanswered(ReviewerError):
    """The reading cannot go on before a choice is made."""


@dataclass
class Choices:
    """Hands a reader the user's answers, and notes every choice that it comes to."""

    answers: Answers = field(default_factory=dict)
    remembered: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """By layout, then by the digest of the topic."""
    format: str = ""
    layout: str = ""
    """With `format`, the reader sets this once it knows it. Files of one layout share what is remembered."""
    made: list[Choice] = field(default_factory=list)
    used: set[Topic] = field(default_factory=set)

    def __post_init__(self) -> None:
        self._topics = {(topic.flag, topic.subject.casefold()): topic for topic in self.answers}

    def answer(self, flag: str, *subjects: str) -> str | None:
        """The user's answer under any of these names, whether it is a possible one or not."""
        topic = self._topic(flag, subjects)
        return None if topic is None else self.answers[topic]

    def recalled(self, topic: Topic) -> str | None:
        return self.remembered.get(self.layout, {}).get(topic.digest)

    def settle(
        self,
        topic: Topic,
        title: str,
        options: Mapping[str, str],
        proposed: str | None,
        question: str = "",
        *,
        alias: str = "",
        lasting: bool = False,
        recalls: bool = True,
        otherwise: str = "",
    ) -> str:
        """The answer, else what is remembered if it is `lasting` and `recalls`, else the proposal."""
        given = self._topic(topic.flag, (topic.subject, alias) if alias else (topic.subject,))
        answer = None if given is None else _option_named(self.answers[given], options)
        recalled = self.recalled(topic) if lasting and recalls else None
        if given is not None and answer is not None:
            self.used.add(given)
            choice = Choice(topic, title, options, answer, is_answered=True, lasting=lasting)
        elif recalled in options:
            choice = Choice(
                topic, title, options, recalled, is_remembered=recalled != proposed or bool(question), lasting=lasting
            )
        else:
            choice = Choice(topic, title, options, proposed, question, lasting=lasting, otherwise=otherwise)
        self.made.append(choice)
        if choice.value is None:
            raise Unanswered(choice.request)
        return choice.value

    def _topic(self, flag: str, subjects: tuple[str, ...]) -> Topic | None:
        topics = (self._topics.get((flag, subject.casefold())) for subject in subjects or ("",))
        return next(filter(None, topics), None)


def _option_named(answer: str, options: Mapping[str, str]) -> str | None:
    if answer in options:
        return answer
    return next((value for value in options if value.casefold() == answer.casefold()), None)
