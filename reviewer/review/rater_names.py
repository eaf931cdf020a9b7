"""Who is deciding."""

import getpass
from collections.abc import Sequence

from reviewer.errors import ReviewerError
from reviewer.kinds import NOTE
from reviewer.preferences import Preferences
from reviewer.review.records import CONSENSUS, Contents, State
from reviewer.review.settings import SCREENERS, settings_under


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


def local_rater(preferences: Preferences | None = None) -> str:
    """The name chosen in the window, else the login. A window passes its `preferences`, and so keeps its own name."""
    return (preferences or Preferences()).get("rater", "") or login_name()


def checked_name(name: str) -> str:
    name = " ".join(name.split())
    if not name:
        raise ReviewerError("a rater needs a name")
    return name


def raters_in(contents: Contents) -> list[str]:
    """Those who have decided or declared anything, or are confirming. Writing a note makes nobody a rater."""
    deciding = {
        each.rater for each in contents.decisions.values() if each.state is not State.UNDECIDED and each.kind != NOTE
    }
    confirming = {rater for rater, screeners in settings_under(contents, SCREENERS).items() if screeners}
    return sorted(deciding | confirming | {span.rater for span in contents.reviewed.values()})


def screeners_of(contents: Contents, rater: str) -> tuple[str, ...]:
    return tuple(contents.setting(SCREENERS + rater, ()))


def with_the_last_word(contents: Contents) -> list[str]:
    """The raters, without those whose result another has taken up for confirmation."""
    raters = raters_in(contents)
    screeners = {screener for rater in raters for screener in screeners_of(contents, rater)}
    return [rater for rater in raters if rater not in screeners] or raters


def sole_author(contents: Contents) -> list[str]:
    """The one person who has written notes, if there is just one."""
    authors = {decision.rater for decision in contents.decisions.values() if decision.kind == NOTE}
    return list(authors) if len(authors) == 1 else []


def speaking_rater(raters: Sequence[str], wanted: str | None = None) -> str:
    """Whose decisions stand for a recording in exports, reports and training. Never a silent pick among several."""
    if wanted:
        if raters and wanted not in raters:
            raise ReviewerError(f"'{wanted}' has decided nothing here; the raters are {', '.join(raters)}")
        return wanted
    if CONSENSUS in raters:
        return CONSENSUS
    if len(raters) > 1:
        raise ReviewerError(
            f"reviewed by several raters ({', '.join(raters)}); "
            "settle a consensus, or name one (on the command line, with --rater)"
        )
    return raters[0] if raters else local_rater()
