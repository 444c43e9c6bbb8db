"""Runs the Python blocks of the README and the manual. Those of one page share their variables.

A line `print(...)  # 1.23` must print those numbers, to within one unit of the last digit.
"""

import re

import pytest
from matplotlib import pyplot

from problems import TOP

BLOCK = re.compile(r"^```python\n(.*?)^```$", re.M | re.S)
NUMBER = re.compile(r"-?\d+(?:\.\d*)?(?:e-?\d+)?|inf")


def unit(number):
    digits, _, exponent = number.partition("e")
    return 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2])) if "." in digits else 0


def run_page(name, capsys):
    variables = {"__name__": "__main__"}
    blocks = BLOCK.findall((TOP / name).read_text())
    for block in blocks:
        exec(compile(block, name, "exec"), variables)
        comments = re.findall(r"^print\(.*?(?:  # (.*))?$", block, re.M)
        for comment, line in zip(comments, capsys.readouterr().out.splitlines()):
            for stated, printed in zip(NUMBER.findall(comment), NUMBER.findall(line)):
                assert float(printed) == pytest.approx(float(stated), abs=unit(stated)), comment
    pyplot.close("all")
    return len(blocks)


@pytest.mark.parametrize("page, least_blocks", [("README.md", 1), ("docs/python.md", 5)])
def test_the_page_runs_and_draws(page, least_blocks, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert run_page(page, capsys) >= least_blocks
    assert any(picture.stat().st_size > 10000 for picture in tmp_path.glob("*.png"))
