"""The programs' declarations as a module of Madagascar's, which `sfdoc`, `rsf.proj` and `m8r` all read."""

from velan import __version__
from velan.program.catalogue import load_program, program_names
from velan.program.selfdoc import COMMON

MODULE = """\
# Written by velan from its programs' declarations.
import rsf.doc

for name, summary, usage, details, parameters in [
{entries}]:
    program = rsf.doc.progs[name] = rsf.doc.rsfprog(name, "user/velan/M%s.py" % name[2:], summary)
    program.synopsis(usage, details)
    program.version("velan {version}")
    for key, kind, default, text in parameters:
        program.par(key, rsf.doc.rsfpar(kind, default, "", text))
"""


def selfdoc_module() -> str:
    entries = []
    for program in map(load_program, program_names()):
        parameters = [(each.name, each.type_name, each.default_text, each.description) for each in program.parameters]
        parameters += [(name, "string", "", text) for name, text in COMMON.items()]
        details = program.description.partition("\n")[2].strip() + f"\n\nExample:\n{program.example}"
        entry = program.name, program.summary, f"{program.name} {program.usage}", details.strip(), parameters
        entries.append(f"    {entry!a},\n")
    return MODULE.format(entries="".join(entries), version=__version__)
