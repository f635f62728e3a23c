"""The SConstruct of the main job, and the mark that tells whether its user has edited it."""

import hashlib
from collections.abc import Mapping

MARK = "# As written by velan run, which will not overwrite it once it is edited: "

HEAD = """\
# From first breaks to a mapped water table. Edit freely, then rebuild with `velan run .` or `scons`.
# `sfplusminus --help` and its like list each step's parameters. The logs become the report's warnings.
from velan.flow import *

{names}
review = Input("review.csv", optional=True)
"""

RECORDS = """
# The field records as time × trace, and where each trace was recorded
Flow("shots geometry.csv shots.log", None,
     f"shotread {{records}}{options} geometry=${{{{TARGETS[1]}}}} log=${{{{TARGETS[2]}}}}")

# A velocity spectrum of each shot, along straight lines
Flow("gathers offsets mask", "shots geometry.csv",
     "cmpsort by=shot geometry=${{SOURCES[1]}} offset=${{TARGETS[1]}} mask=${{TARGETS[2]}} log=/dev/null")
Flow("spectra", "gathers offsets mask",
     "cohscan moveout=linear measure=statcc v0=100 dv=10 nv=500 "
     "tmin=-0.01 tmax=0.15 dt=0.001 window=0.014 offset=${{SOURCES[1]}} mask=${{SOURCES[2]}}")
"""

AUTOMATIC_PICKS = """
# First breaks. To use your own, copy picks.csv, edit the copy and give it to velan run as picks=
Flow("picks.csv picks.log", "shots geometry.csv", "firstbreak geometry=${SOURCES[1]} log=${TARGETS[1]}")

# Layers. Add layers=3, method=grm or v1=350 to overrule the automatic choice
Flow("refractor.csv modelled.csv refractor.log", "picks.csv geometry.csv",
     "plusminus stations=${SOURCES[1]} modelled=${TARGETS[1]} log=${TARGETS[2]}")
"""

OWN_PICKS = """
# Layers from your picks. Add layers=3, method=grm or v1=350 to overrule the automatic choice
Flow("refractor.csv picks.csv refractor.log", {source},
     f"plusminus < {{picks}}{ground} modelled=${{{{TARGETS[1]}}}} log=${{{{TARGETS[2]}}}}", stdin=0)
"""

WATER = """
# The water table
Flow("watertable.csv watertable.log", "refractor.csv {places}",
     f"watertable stations={stations} line={{line}}{boreholes}{crs} review={{review}} log=${{{{TARGETS[1]}}}}")

# Figures, in Fig/
Result("section Fig/section.png", "refractor.csv watertable.csv",
       "velanplot kind=section watertable=${{SOURCES[1]}} png=${{TARGETS[1]}}")
Result("map", "watertable.csv", {f}"velanplot kind=map{boreholes}")
Result("traveltimes", "{modelled}", "velanplot kind=traveltimes")
Result("plusminus", "refractor.csv", "velanplot kind=plusminus")
"""

RECORD_FIGURES = """\
Result("records", "shots geometry.csv picks.csv", "velanplot kind=records geometry=${SOURCES[1]} picks=${SOURCES[2]}")
Result("spectra Fig/spectra.png", "spectra refractor.csv",
       "velanplot kind=contours threshold=mean refractor=${SOURCES[1]} png=${TARGETS[1]}")
"""

RESULTS = """
# The map, which also keeps this flow and the checksums of its inputs
Checksums("inputs.sha256")
Flow("survey.gpkg survey.log",
     "watertable.csv refractor.csv {modelled} {images} inputs.sha256 ./SConstruct",
     f"surveymap refractor=${{{{SOURCES[1]}}}} picks=${{{{SOURCES[2]}}}}{boreholes}{crs} "
     "provenance=inputs.sha256,SConstruct images={image_list} log=${{TARGETS[1]}}")

# The report
figures = [f"Fig/{{name}}.pdf" for name in "{figures}".split()]
logs = [f"{{name}}.log" for name in "{logs}".split()]
Flow("report.pdf", ["watertable.csv", "refractor.csv", *figures, *logs],
     f"velanreport refractor=${{{{SOURCES[1]}}}}{crs} ${{{{SOURCES[2:]}}}}")

End()
"""


def compose(inputs: Mapping[str, str], texts: Mapping[str, str], delay: float | None) -> str:
    """`inputs` are paths from the SConstruct's folder, and `texts` other words of the user's, by name."""
    given = {**inputs, **texts}

    def option(name: str) -> str:
        return f" {name}={{{name}}}" if name in given else ""

    names = [f"{name} = Input({_literal(path)})" for name, path in inputs.items()]
    names += [f"{name} = Text({_literal(text)})" for name, text in texts.items()]
    has_records, has_picks = "records" in given, "picks" in given
    modelled = "picks.csv" if has_picks else "modelled.csv"
    parts = [HEAD.format(names="\n".join(names))]
    if has_records:
        parts.append(
            RECORDS.format(
                options=option("stations") + option("spread") + ("" if delay is None else f" delay={delay!r}")
            )
        )
    if has_picks:
        ground = " stations=${{SOURCES[0]}}" if has_records else option("stations")
        parts.append(OWN_PICKS.format(source='"geometry.csv"' if has_records else None, ground=ground))
    else:
        parts.append(AUTOMATIC_PICKS)
    shared = {"boreholes": option("boreholes"), "crs": option("crs"), "modelled": modelled}
    stations = "{stations}" if "stations" in given and not has_records else "${{SOURCES[1]}}"
    places = "geometry.csv" if has_records else "picks.csv"
    parts.append(WATER.format(places=places, stations=stations, f="f" * ("boreholes" in given), **shared))
    parts.append(RECORD_FIGURES * has_records)
    images = ["Fig/section.png", *["Fig/spectra.png"] * has_records]
    figures = f"section map traveltimes {'records spectra ' * has_records}plusminus"
    logs = f"{'shots ' * has_records}{'picks ' * (not has_picks)}refractor watertable survey"
    parts.append(
        RESULTS.format(images=" ".join(images), image_list=",".join(images), figures=figures, logs=logs, **shared)
    )
    body = "".join(parts)
    return f"{body}\n{MARK}{_digest(body)}\n"


def is_edited(text: str) -> bool:
    body, _, digest = text.rpartition(f"\n{MARK}")
    return digest.strip() != _digest(body)


def has_same_origin(text: str, fresh: str) -> bool:
    """Whether an edited SConstruct started as this one."""
    return fresh.splitlines()[-1] in text


def _digest(body: str) -> str:
    return hashlib.sha256(body.encode()).hexdigest()[:12]


def _literal(text: str) -> str:
    quoted = repr(text)
    return quoted if '"' in text or "'" in text else f'"{quoted[1:-1]}"'
