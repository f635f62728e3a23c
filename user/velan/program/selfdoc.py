"""A program's documentation, for the terminal and for the reference page."""

import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from velan.program.frame import Program

COMMON = {
    "par": "a file of further key=value words",
    "out": "where an RSF output's data goes (also --out=); stdout keeps it with the header",
    "datapath": "the folder for RSF data files",
    "format": "the format of a table on standard output: csv, rsf, sgt, vs or pyrefra; of a figure: pdf, png or svg",
    "log": "a file that takes the program's warnings and notes",
}


def terminal_page(program: "Program") -> str:
    details = program.description.partition("\n")[2].strip()
    parameters = [
        f"{parameter.type_name:7} {parameter.name}={parameter.default_text}\n"
        + textwrap.fill(parameter.description, 92, initial_indent=" " * 12, subsequent_indent=" " * 12)
        for parameter in program.parameters
    ]
    sections = {
        "NAME": f"{program.name}: {program.summary}",
        "SYNOPSIS": f"{program.name} {program.usage}",
        "DESCRIPTION": details,
        "PARAMETERS": "\n".join(parameters),
        "EXAMPLE": program.example,
    }
    return "\n".join(f"{title}\n{textwrap.indent(text, '    ')}" for title, text in sections.items() if text)


def reference_page(programs: Iterable["Program"]) -> str:
    lines = ["# Programs", "", "Made from the programs' own declarations by `make reference`.", ""]
    lines += ["Every program also takes:", "", "| parameter | meaning |", "|---|---|"]
    lines += [f"| `{name}=` | {text} |" for name, text in COMMON.items()]
    for program in programs:
        lines += ["", f"## {program.name}", "", f"    {program.name} {program.usage}", "", program.description]
        lines += ["", "| parameter | type | meaning |", "|---|---|---|"]
        lines += [
            f"| `{parameter.name}={parameter.default_text}` | {parameter.type_name} | {parameter.description} |"
            for parameter in program.parameters
        ]
        lines += ["", "Example:", "", textwrap.indent(program.example, "    ")]
    return "\n".join(lines)
