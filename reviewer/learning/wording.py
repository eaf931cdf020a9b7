"""Old against new, in words that the window and the command line share."""

from typing import NamedTuple

from reviewer.clock import duration_text
from reviewer.learning.trial import Trial

_FEW_EVENTS = 10
_LEAST_SHARE_FOUND = 0.5


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


class Verdict(NamedTuple):
    text: str
    is_worth_using: bool


def verdict(old: Trial, new: Trial, lost_count: int) -> Verdict:
    """No saving in false marks makes up for a seizure."""
    if lost_count:
        return Verdict(f"The new model misses {counted(lost_count, 'seizure')} that the old one finds.", False)
    if not new.event_count:
        return Verdict("The new model could not be tested: no accepted mark was left over for that.", True)
    if new.found_count < _LEAST_SHARE_FOUND * new.event_count:
        found = f"{new.found_count} of {counted(new.event_count, 'seizure')}"
        return Verdict(f"The new model is of little use: it finds {found}.", False)
    mistakes = counted(new.mistakes, "mistake")
    if new.mistakes == old.mistakes:
        return Verdict(f"The new model did as well as the old one: each made {mistakes}.", True)
    is_better = new.mistakes < old.mistakes
    outcome = "better" if is_better else "worse"
    return Verdict(f"The new model did {outcome}: {mistakes}, where the old one made {old.mistakes}.", is_better)


def figures(trial: Trial) -> dict[str, str]:
    per_hour = trial.false_per_hour
    share = f" ({trial.found_count / trial.event_count:.0%})" if trial.event_count else ""
    shown = {
        "Events found": f"{trial.found_count} of {trial.event_count}{share}",
        "False marks": str(len(trial.false_marks)),
        "False marks an hour": "not known" if per_hour is None else f"{per_hour:.1f}",
    }
    if trial.rejected_count:
        shown["Rejected marks made again"] = f"{trial.repeated_count} of {trial.rejected_count}"
    return shown


def basis(split_by: str, trial: Trial) -> str:
    """What the figures rest on, and what they cannot show."""
    reviewed = f" and {duration_text(trial.reviewed_s)} of reviewed EEG" if trial.reviewed_s else ""
    sentences = [
        f"Tested on {counted(trial.event_count, 'event')}{reviewed} that neither model had learned from, "
        f"held out by {split_by}."
    ]
    if trial.false_per_hour is None:
        sentences.append(
            "Little or no time is declared reviewed, so new false marks elsewhere, and events that nobody marked, "
            "are not counted. Declare a few minutes reviewed for a safer model and a fuller test."
        )
    if trial.event_count < _FEW_EVENTS:
        sentences.append("With so few events, a small difference may be chance.")
    return " ".join(sentences)
