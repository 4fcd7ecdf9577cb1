"""The parser of delimited tables gives the numbers that were written, or says why not."""

import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import pylops_zoeppritz as pz
from pylops_zoeppritz.io.text._delimited import parse_table
from pylops_zoeppritz.io.text._lines import read_lines
from pylops_zoeppritz.io.text._units import standard_unit

NAMES = ["MD", "DT", "DTS", "RHOB"]
UNITS = ["m", "us/ft", "us/ft", "g/cm3"]
ROWS = st.lists(
    st.lists(st.integers(-90_000, 900_000).map(lambda n: n / 100), min_size=4, max_size=4),
    min_size=2,
    max_size=8,
)


def parse(text, decimal=None):
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    return parse_table("table.txt", lines, decimal)


def values(table):
    return np.column_stack([table.numbers(i) for i in range(len(table.names))])


@given(
    rows=ROWS,
    style=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|."]),
    title=st.sampled_from(["", "Well 15/9, run 2\n\n", "# KB 25.0 m\n"]),
    units_row=st.booleans(),
    mark=st.sampled_from(["", "# "]),
)
def test_any_layout_gives_the_numbers_written(rows, style, title, units_row, mark):
    delimiter, decimal = style
    header = [NAMES, UNITS] if units_row else [map("{} ({})".format, NAMES, UNITS)]
    body = [[f"{value:.2f}".replace(".", decimal) for value in row] for row in rows]
    table = parse(title + "\n".join(mark + delimiter.join(cells) for cells in header + body))
    assert (table.names, table.units) == (NAMES, UNITS)
    assert_array_equal(values(table), rows)


@given(rows=ROWS, where=st.integers(0, 8), delimiter=st.sampled_from(",; \t"))
def test_a_row_that_lost_a_value_is_reported(rows, where, delimiter):
    body = [[f"{value:.2f}" for value in row] for row in rows * 2]
    where = min(where, len(body) - 1)
    del body[where][1]
    with pytest.raises(ValueError, match=f"line {where + 2}, has 3 values"):
        parse("\n".join(delimiter.join(cells) for cells in [NAMES, *body]))


@given(st.lists(st.sampled_from([*'\n\n,;\t "#(-', "1", "2.5", "3,25", "m", "DT"]), max_size=60))
def test_any_text_is_read_or_refused_by_name(pieces):
    message = "table.txt"
    try:
        values(parse("".join(pieces)))
    except ValueError as error:
        message = str(error)
    assert message.startswith("table.txt")


@given(st.binary(max_size=60))
def test_any_bytes_are_decoded_or_refused(tmp_path_factory, raw):
    path = tmp_path_factory.getbasetemp() / "bytes.txt"
    path.write_bytes(raw)
    with contextlib.suppress(ValueError):
        assert all(line.strip() for _, line in read_lines(path, None))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('a,b\n"1,500.5",2\n"1,501.5",3', [[1500.5, 2], [1501.5, 3]]),
        ("a;b\n1.500,5;2\n1 501,5;3", [[1500.5, 2], [1501.5, 3]]),
        ("a\tb\tc\n1\t\t3\n4\t5\t#N/A", [[1, np.nan, 3], [4, 5, np.nan]]),
        ("a b\n- -\n1 2\n# 8 9\na b\n3 4\nEnd of report", [[1, 2], [3, 4]]),
        ("a b a b\n1 2 3 4\n5 6 7 8\n9 10", [[1, 2], [3, 4], [5, 6], [7, 8], [9, 10]]),
        ("a,b,\n1,-9999,\n2,1.5D2,", [[1, np.nan, np.nan], [2, 150, np.nan]]),
    ],
)
def test_forms(text, expected):
    assert_array_equal(values(parse(text)), expected)


def test_a_separator_that_may_be_either_is_asked_for():
    text = "a;b\n1;2,345\n2;2,400"
    with pytest.raises(ValueError, match=r"line 2: '2,345'.*decimal="):
        parse(text)
    assert_array_equal(parse(text, ",").numbers(1), [2.345, 2.4])
    assert_array_equal(parse(text, ".").numbers(1), [2345, 2400])


@pytest.mark.parametrize(
    "header",
    [
        'MD (m),"DT\n(us/ft)"',
        "MD,DT (us/ft)\nm,-",
        "MD_m,DT_us_ft\n# edited, twice",
        "#MD[m],DT.us/ft\n#0,1",
    ],
)
def test_headers(header):
    table = parse(f"{header}\n1,2\n3,4")
    assert table.names == ["MD", "DT"]
    assert list(map(standard_unit, table.units)) == ["m", "us/ft"]


@pytest.mark.parametrize("cell", ["1O", "#DIV/0!"])
@pytest.mark.parametrize("line", [2, 3, 4])
def test_a_mistyped_number_is_reported(line, cell):
    lines = ["a,b", "1,2", "4,5", "7,8"]
    lines[line - 1] = f"{cell},2"
    with pytest.raises(ValueError, match=f"line {line}: a is '{cell}'"):
        values(parse("\n".join(lines)))


def test_oversized_input_is_refused(tmp_path):
    path = tmp_path / "big.csv"
    with path.open("wb") as stream:
        stream.truncate(200_000_001)
    with pytest.raises(ValueError, match="larger than 200 MB"):
        pz.read_well(path)
    path.write_text("1," * 60_000)
    with pytest.raises(ValueError, match="line 1, has over 100,000 characters"):
        pz.read_well(path)
    path.write_text("1," * 2000)
    with pytest.raises(ValueError, match="over 1000 columns"):
        pz.read_well(path)
