"""Old against new, in words that the window and the command line share."""

from reviewer.clock import duration_text
from reviewer.learning.trial import Trial

_FEW_EVENTS = 10


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def verdict(old: Trial, new: Trial) -> str:
    if new.mistakes == old.mistakes:
        return f"The new model did as well as the old one: each made {counted(new.mistakes, 'mistake')}."
    outcome = "better" if new.mistakes < old.mistakes else "worse"
    return f"The new model did {outcome}: {counted(new.mistakes, 'mistake')}, where the old one made {old.mistakes}."


def figures(trial: Trial) -> dict[str, str]:
    per_hour = trial.false_per_hour
    shown = {
        "Events found": f"{trial.found_count} of {trial.event_count} ({trial.found_count / trial.event_count:.0%})",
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
