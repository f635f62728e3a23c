import pytest
import velan
from lines import refractor_table
from matplotlib.figure import Figure


@pytest.mark.parametrize("suffix", ["pdf", "png", "svg"])
def test_a_cut_off_figure_is_not_put_into_a_report(tmp_path, suffix):
    figure, file, report = Figure(), tmp_path / f"section.{suffix}", tmp_path / "report.pdf"
    figure.subplots().plot([0, 1])
    figure.savefig(file)
    whole, water = file.read_bytes(), velan.watertable(refractor_table())
    for size in (0, len(whole) // 2, len(whole) - 8):
        file.write_bytes(whole[:size])
        with pytest.raises(velan.VelanError, match=f"section.{suffix} is cut off"):
            velan.velanreport(report, water, figures={"section": file})
    assert not report.exists()
    file.write_bytes(whole)
    velan.velanreport(report, water, figures={"section": file})
    assert report.exists()
