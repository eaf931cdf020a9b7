import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.errors import FileError
from reviewer.text import decoding
from reviewer.text.decoding import read_lines
from reviewer.text.table import name_key, read_table


def table_of(tmp_path, text):
    path = tmp_path / "table.csv"
    path.write_bytes(text.encode())
    return read_table(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encoding_and_line_ends_do_not_change_the_lines(tmp_path, encoding, end):
    lines = ["onset,note", "1.5,crise généralisée à 50 µV"]
    (tmp_path / "a.csv").write_bytes((end.join(lines) + end).encode(encoding))
    text = read_lines(tmp_path / "a.csv")
    assert text.lines == lines
    assert bool(text.warnings) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("encoding", "note"),
    [("cp1251", "приступ во время гипервентиляции"), ("cp932", "過呼吸のあとに欠神発作がみられた")],
)
def test_other_alphabets_are_recognised(tmp_path, encoding, note):
    (tmp_path / "a.csv").write_bytes(f"onset,note\n1,{note}\n".encode(encoding))
    assert read_lines(tmp_path / "a.csv").lines[1] == f"1,{note}"


@pytest.mark.parametrize(("raw", "cause"), [(b"PK\x03\x04abc", "workbook"), (bytes(range(256)), "not a text file")])
def test_what_is_not_text_is_refused(tmp_path, raw, cause):
    (tmp_path / "a.csv").write_bytes(raw)
    with pytest.raises(FileError, match=cause):
        read_lines(tmp_path / "a.csv")


def test_one_stray_byte_does_not_spoil_the_other_letters(tmp_path):
    (tmp_path / "a.csv").write_bytes("généralisée\n".encode() + b"x\x92\n")
    assert read_lines(tmp_path / "a.csv") == (
        ["généralisée", "x\ufffd"],
        ("Line 2 holds a character that cannot be read.",),
    )


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(decoding.MAX_TEXT_BYTES + 1)
    with pytest.raises(FileError, match="64 MB"):
        read_lines(tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("a,b,c\n1.5,2,x; y\n", ["1.5", "2", "x; y"]),
        ("Doe, J.\nWard 3, bed 2\na;b\n1,5;x\n", ["1,5", "x"]),
        ("a\tb\tc\n1,5\t\tx, y\n", ["1,5", "", "x, y"]),
        ("a b\n  1,5   2,5\n", ["1,5", "2,5"]),
        ("Doe, J.\n1.5 2.5\n3 4\n", ["3", "4"]),
        ("a, b\n1, 2\n", ["1", "2"]),
        ("a,b\n2020-01-02 10:00:00,5\n", ["2020-01-02 10:00:00", "5"]),
        ("sep=|\na|b\n1,2,3|x\n", ["1,2,3", "x"]),
        ('a,b\n1,"x, ""y""\n\n# z"\n', ["1", 'x, "y"\n\n# z']),
        ('a,b\n1,5" disk\n2,x\n', ["2", "x"]),
    ],
)
def test_the_separator_is_found(tmp_path, text, last):
    assert table_of(tmp_path, text).rows[-1].cells == last


def test_titles_comments_empty_rows_and_repeated_headers_are_no_data(tmp_path):
    table = table_of(tmp_path, "Seizures,\n\n# by ward 3\nOnset,End\n1,2\n,\n% pause\nOnset,End\n3,4\n")
    header, rows = table.below_header(lambda cells: "onset" in map(name_key, cells))
    assert header.line == 4
    assert rows == [(5, ["1", "2"]), (9, ["3", "4"])]
    assert table.comments == [(3, "by ward 3"), (7, "pause")]


def test_a_header_inside_a_comment_is_found(tmp_path):
    header, rows = table_of(tmp_path, "# onset, end\n1, 2\n").below_header(lambda cells: "onset" in cells)
    assert (header.cells, len(rows)) == (["onset", "end"], 1)


def test_an_unclosed_quote_is_refused_rather_than_swallowing_rows(tmp_path):
    with pytest.raises(FileError, match="line 2"):
        table_of(tmp_path, 'a,b\n1,"x\n2,y\n')


@given(st.lists(st.text('ab ,;"\n\té', max_size=9).map(str.strip), min_size=1, max_size=5), st.sampled_from(",;\t"))
def test_what_the_csv_module_writes_is_read_back(tmp_path_factory, notes, separator):
    rows = [["onset", "end", "note"], *([f"{n}.5", f"{n + 1}", note] for n, note in enumerate(notes))]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    assert [row.cells for row in table_of(tmp_path_factory.mktemp("t"), text.getvalue()).rows] == rows
