"""Lists of marks in XML, such as EDFbrowser's and Profusion's: each event is an element, with its parts inside."""

from collections import defaultdict
from itertools import islice
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from reviewer.errors import ReviewerError
from reviewer.exchange.marks.headers import is_header, key_of, names_occasion, names_owner
from reviewer.exchange.marks.layouts import MAX_COLUMNS, MarkTable
from reviewer.exchange.marks.listing import check_count
from reviewer.exchange.marks.words import is_understood
from reviewer.text.table import TextRow

MAX_XML_BYTES = 16 * 2**20
_MOST_OWNERS = 8
_KNOWN = {"annotationlist": "EDFbrowser XML", "CMPStudyConfig": "Profusion XML", "PSGAnnotation": "NSRR XML"}


def xml_table(path: Path, lines: list[str], warnings: tuple[str, ...]) -> MarkTable:
    if path.stat().st_size > MAX_XML_BYTES:
        raise ReviewerError(f"larger than {MAX_XML_BYTES // 2**20} MB, the limit for XML")
    try:
        root = ElementTree.fromstring("\n".join(lines).strip())
    except DefusedXmlException as error:
        raise ReviewerError("declares XML entities, which are not read") from error
    except (ParseError, ValueError, LookupError) as error:
        raise ReviewerError(f"is damaged XML: {error}") from error
    by_tag: dict[str, list[dict[str, str]]] = defaultdict(list)
    pending: list[tuple[Element, dict[str, str]]] = [(root, {})]
    while pending:
        element, owners = pending.pop()
        parts = _parts(element)
        if len(element) + len(element.attrib) > 1 and len(element) <= MAX_COLUMNS:
            by_tag[element.tag].append(owners | parts)
        # An element around the events may say whose they are.
        if len(element) and element is not root:
            owners = dict(islice((owners | _owners_in(_plain(element.tag), parts)).items(), _MOST_OWNERS))
        pending += [(child, owners) for child in reversed(element) if len(child) or child.attrib]
    format = _KNOWN.get(_plain(root.tag), "XML")
    for events in sorted(by_tag.values() if format != "XML" else _typed_by_tags(by_tag), key=len, reverse=True):
        header = list(dict.fromkeys(name for event in events for name in event))[:MAX_COLUMNS]
        if is_header(header):
            check_count(len(events))
            rows = [TextRow(number, [each.get(name, "") for name in header]) for number, each in enumerate(events, 1)]
            if format == "NSRR XML":
                # Its EventType is only a category, and its EventConcept reads `Seizure|Seizure`.
                header = ["meta" if name == "EventType" else name for name in header]
                rows = [TextRow(line, [cell.partition("|")[0] for cell in cells]) for line, cells in rows]
            return MarkTable(path, header, rows, format, warnings=warnings)
    if format == "XML":
        raise ReviewerError("is XML, but none of its elements has an onset with a duration, an end or a type")
    return MarkTable(path, ("onset", "duration", "type"), (), format)


def _typed_by_tags(by_tag: dict[str, list[dict[str, str]]]) -> list[list[dict[str, str]]]:
    """The elements by tag; but events such as `<spike>` and `<seizure>` together, with their tags as their types."""
    timed = [tag for tag, events in by_tag.items() if is_header(list(events[0]))]
    timed = [tag for tag in timed if not (names_owner(key := key_of(_plain(tag))) or names_occasion(key))]
    if len(timed) < 2 or not any(is_understood(_plain(tag)) for tag in timed):
        return list(by_tag.values())
    return [[{"marker": _plain(tag)} | event for tag in timed for event in by_tag[tag]]]


def _owners_in(tag: str, parts: dict[str, str]) -> dict[str, str]:
    """The parts that name a recording or a patient, as columns."""
    named = {name: text for name, text in parts.items() if names_owner(key_of(name))}
    joined = ((f"{tag} {name}", text) for name, text in parts.items() if name not in named)
    return named | {name: text for name, text in joined if names_owner(key := key_of(name)) or names_occasion(key)}


def _parts(element: Element) -> dict[str, str]:
    texts = {child.tag: child.text or "" for child in element if not len(child)}
    return {_plain(name): text.strip() for name, text in (element.attrib | texts).items()}


def _plain(tag: str) -> str:
    """Without its namespace."""
    return tag.rpartition("}")[2]
