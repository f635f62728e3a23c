import numpy as np
import velan
from lines import refractor_table
from velan.data.columns import join_rows
from velan.hydro.review import apply_review


def review_of(*lines):
    return velan.Review.of(
        {"line": lines, "distance": 10.0 * np.arange(len(lines)), "status": ["rejected"] * len(lines)}
    )


def rejected(table):
    rows = table["status"] == "rejected"
    return list(zip(table["line"][rows], table["distance"][rows], strict=True))


def test_a_lines_name_may_be_in_any_case():
    table = velan.watertable(refractor_table(), line="north")
    assert list(apply_review(table, review_of("NORTH", "north"))["line"]) == ["north", "north"]  # as the map keeps them
    assert rejected(table) == [("north", 0), ("north", 10)]


def test_lines_that_differ_only_in_case_stay_apart():
    table = velan.WaterTable(join_rows([velan.watertable(refractor_table(), line=name) for name in ("north", "NORTH")]))
    with velan.collect_findings() as found:
        apply_review(table, review_of("NORTH", "north", "North"))
    assert rejected(table) == [("north", 10), ("NORTH", 0)]
    assert ("review-of-other-lines", "warning") in [(each.code, each.level) for each in found]
