"""The flow's own reading of a command, against the real shell's."""

import subprocess
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from velan.flow.shell import Command, parse

ENVIRONMENT = {"A": "two  words; 'and' \"$more\"", "PATH": "/usr/bin:/bin"}
PIECES = [
    "a",
    "k=",
    "é",
    ",",
    " ",
    " ",
    '"',
    "'",
    '"$A"',
    '"${A}x"',
    "$A",
    "\\",
    "*",
    "#",
    "~",
    "%",
    '"b c"',
    "'$A'",
    '""',
]


@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=6))
def test_words_are_those_of_sh_or_the_line_is_left_to_it(pieces):
    line = "printf '%s\\0' first " + "".join(pieces)
    if parsed := parse(line, ENVIRONMENT):
        printed = subprocess.run(["sh", "-c", line], env=ENVIRONMENT, capture_output=True, text=True, check=True).stdout
        assert parsed[0][0].words[2:] == printed.split("\0")[:-1]


def test_pipes_and_files():
    assert parse('< "a b" one k="$A" | two >c && three', ENVIRONMENT) == [
        [Command(["one", f"k={ENVIRONMENT['A']}"], {"<": "a b"}), Command(["two"], {">": "c"})],
        [Command(["three"], {})],
    ]


@pytest.mark.parametrize(
    "line", ["a; b", "a || b", "a 2> b", "a >> b", "a $(b)", "a `b`", "a >", "| a", "a &", "a *.x"]
)
def test_what_needs_a_shell(line):
    assert parse(line, ENVIRONMENT) is None


def test_workers_make_the_same_files_as_separate_programs(shell):
    Path("SConstruct").write_text(
        "from velan.flow import *\n"
        'Flow("gather", None, "shotsynth t0=0.1 velocity=900 noise=0.2")\n'
        'Flow("flat flat.log", "gather", "timecorr velocity=900 wrong=1 log=${TARGETS[1]}")\n'
        'Flow("gained gained.log", "flat", "ampgain log=${TARGETS[1]}")\n'
        'Flow("rocks.csv", None, "rockphys porosity=0.2")\n'
        "End()\n"
    )
    made = []
    for setting in "yn":
        shell(f"scons -Q -c; VELAN_WORKERS={setting} scons -Q")
        made.append({file.name: file.read_bytes() for file in Path().glob("[a-z]*")})
    assert made[0] == made[1]
    assert b"wrong=" in made[0]["flat.log"]
    assert b"wrong=" not in made[0]["gained.log"]
