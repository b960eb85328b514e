"""Joins with marks, control and kept scans, their files as other packages read them, and their report."""

import csv
import json
import pickle
import shutil
from pathlib import Path

import laspy
import numpy as np
import pytest
from conftest import ROOT

from pcl_concave import align, join, move, read


def rows_of(path):
    with open(path) as file:
        return list(csv.reader(file))[1:]


@pytest.fixture
def site(samples):
    return samples / "survey"


def surveyed(site, **options):
    given = {"marks": site / "marks.csv", "control": site / "control.csv"} | options
    with pytest.warns(UserWarning, match="'P5' is left out"):
        return join(given.pop("scans", site / "monday"), **given)


def test_rows_and_arrays_give_what_files_give(site):
    by_files = surveyed(site)
    marks = [(int(scan[8]), *rest) for scan, *rest in rows_of(site / "marks.csv")]
    arrays = [read(path) for path in sorted((site / "monday").iterdir())]
    by_rows = surveyed(site, scans=arrays, marks=marks, control=rows_of(site / "control.csv"))
    assert by_rows.to_dict()["control"] == by_files.to_dict()["control"]
    assert [point.name for point in by_files.control if not point.used] == ["P3", "P4", "P5", "P7", "P8"]
    assert by_files.control[4].residual[2] == pytest.approx(-0.1, abs=0.01)
    assert pickle.loads(pickle.dumps(by_files)).to_dict() == json.loads(json.dumps(by_files.to_dict()))
    for wrong in ({"marks": [(0, "A", 1, 2)]}, {"marks": [(-1, "A", 1, 2, 3)]}, {"control": [("A", 1, 2, 3, "no")]}):
        with pytest.raises(ValueError, match="not \\("):
            join(arrays, **wrong)


def test_an_epsg_code_reaches_every_file_and_the_next_day(site):
    monday = surveyed(site, crs="EPSG:32632", output="monday.laz")
    with pytest.warns(UserWarning, match="'P5' is left out"):
        tuesday = join([site / "tuesday", site / "monday"], keep=monday, output="tuesday.las")
    assert [scan.kept for scan in tuesday.scans] == 2 * [False] + 6 * [True] and tuesday.groups == 1
    assert np.array_equal(tuesday.scans[2].transform, monday.scans[0].transform)
    move(tuesday, site / "tuesday/station_7.xyz", "one.las")
    pair = align(site / "tuesday/station_6.xyz", site / "monday/station_5.xyz", crs=32632, output="pair.las")
    move(pair, site / "tuesday/station_6.xyz", "again.las")
    for name in ("monday.laz", "tuesday.las", "one.las", "pair.las", "again.las"):
        assert laspy.read(name).header.parse_crs().to_epsg() == 32632
    moved = read(site / "tuesday/station_7.xyz") @ tuesday.scans[1].transform[:3, :3].T
    np.testing.assert_allclose(laspy.read("one.las").xyz, moved + tuesday.scans[1].transform[:3, 3], rtol=0, atol=1e-3)
    for code, cause in (("EPSG:4326", "in degrees"), ("EPSG:1", "no coordinate system")):
        with pytest.raises(ValueError, match=cause):
            join(site / "monday", crs=code)


def test_a_pickle_of_version_1_2_can_be_kept(views):
    earlier = pickle.loads((ROOT / "test/stored/join-1.2.pickle").read_bytes())
    assert earlier.to_dict()["control"] == [] and np.isnan(earlier.links[0].rmse) and not earlier.scans[0].on_grid
    result = join(views[: len(earlier.scans)], keep=earlier)
    assert np.array_equal(result.scans[1].transform, earlier.scans[1].transform)


def test_the_report_has_what_a_client_asks_for(site, show):
    name = "<img src=x onerror=alert(1)>"
    for file in ("marks.csv", "control.csv"):
        Path(file).write_text((site / file).read_text().replace("P2,", f"{name},"))
    result = surveyed(site, marks="marks.csv", control="control.csv", crs=site / "grid.prj", plot="report.html")
    assert str(site) not in Path("report.html").read_text()
    page = show("report.html")
    summary = page.inner_text("#summary")
    assert "EPSG:32632" in summary and "none beyond the 95% limit" in summary and "P5" in page.inner_text("#notes")
    assert "pcl_concave 1." in page.inner_text("#settings") and "control.csv" in page.inner_text("#settings")
    assert page.locator("img").count() == 0 and name in page.inner_text("#control")
    assert f"{1000 * result.control[4].residual[2]:.1f}" in page.inner_text("#control .flagged")
    links = [link for link in result.links if link.used]
    counts = [page.locator(f"#plan .{kind}").count() for kind in ("station", "link", "point")]
    assert counts == [6, len(links), 12]
    easting = float(page.locator("#scans tbody tr").first.locator("td").nth(2).inner_text())
    assert easting == pytest.approx(result.scans[0].transform[0, 3], abs=1e-3)

    page.emulate_media(media="print")
    page.set_viewport_size({"width": 690, "height": 1000})
    assert not page.is_visible("#position") and page.is_visible("#section")
    assert page.evaluate("[...document.querySelectorAll('.rows, html')].every((e) => e.scrollWidth <= e.clientWidth)")


def test_the_worst_link_is_that_of_a_bent_scan_and_the_section_goes_there(site, show):
    shutil.copytree(site / "monday", "scans")
    np.savetxt("scans/station_4.xyz", 1.004 * read("scans/station_4.xyz"))
    result = join("scans", plot="report.html", units="m")
    worst = max((link for link in result.links if link.used), key=lambda link: link.rmse)
    assert 4 in (worst.source, worst.target) and 0.01 < worst.rmse < 0.06
    page = show("report.html")
    assert f"Worst link, {worst.source} to {worst.target}: {1000 * worst.rmse:.1f} mm" in page.text_content("#plan")

    def section():
        return page.evaluate("document.querySelector('#section canvas').toDataURL()")

    seen = [section()]
    page.locator("#links tbody tr").first.click()
    assert f"only scans {worst.source} and {worst.target}" in page.inner_text("#slab")
    seen.append(section())
    page.locator("#plan .station").first.click(force=True)
    seen.append(section())
    page.locator("#section svg").hover()
    page.mouse.wheel(0, -100)
    page.wait_for_timeout(200)
    seen.append(section())
    page.select_option("#cut", "Level")
    assert "at a height" in page.inner_text("#slab") and len({*seen, section()}) == 5
