"""The spellings of numbers, gaps and comments in a horizon file."""

import pytest

import pylops_zoeppritz as pz


def read(folder, text):
    (folder / "top.txt").write_text(text)
    return pz.read_horizon(folder / "top.txt").tolist()


@pytest.mark.parametrize("time", ["1500,0", "1,500.0", "1.500,0", "1'500", "1 500", "1,500", "1.5"])
@pytest.mark.parametrize("gap", ["", "---", "+nan", "undefined", "#N/A"])
def test_each_cell_shows_its_own_decimal_mark(tmp_path, time, gap):
    text = f'1;7;{time}\n2;7;{gap}\n"# 3;7;{time}"\n4;7;{time}'
    assert read(tmp_path, text) == [[1, 7, 1.5], [4, 7, 1.5]]


@pytest.mark.parametrize("error", ["#NULL!", "#NAME?", "#DIV/0!"])
def test_a_spreadsheet_error_starts_no_comment(tmp_path, error):
    with pytest.raises(ValueError, match="line 2, has '#"):
        read(tmp_path, f"1;7;1500\n{error};7;1500\n3;7;1500")
