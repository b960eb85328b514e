"""3D Slicer's landmark files, against Slicer's own Python package."""

import csv
import dataclasses
import json
from pathlib import Path

import numpy as np
import pytest
from slicerio import fcsv_to_markups_json, read_markups_fcsv

from pcl_concave import align, move, read

OLD_LIST = """# Markups fiducial file version = 4.10
# CoordinateSystem = 0
# columns = id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID
n0,1,2,3,0,0,0,1,1,1,0,nasion <b>,a note,vtkMRMLModelNode4
n1,-4.5,5,6,0,0,0,1,1,1,1,007,,
"""
IN_LPS = np.array([[-1, -2, 3], [4.5, -5, 6]])


@pytest.fixture(scope="module")
def shift(scans):
    transform = np.eye(4)
    transform[:3, 3] = 10, 20, 30
    return dataclasses.replace(align(*scans), transform=transform)


def landmarks_in(document):
    """Their labels, and their positions in LPS."""
    markup = document["markups"][0]
    signs = [-1, -1, 1] if markup["coordinateSystem"] == "RAS" else 1
    points = markup["controlPoints"]
    return [point["label"] for point in points], np.multiply([point["position"] for point in points], signs)


@pytest.mark.filterwarnings("ignore:.*descriptions")
@pytest.mark.parametrize("source", ["old.fcsv", "old.mrk.json"])
@pytest.mark.parametrize("output", ["new.fcsv", "new.mrk.json"])
def test_positions_and_labels_survive_between_the_formats(shift, source, output):
    Path("old.fcsv").write_text(OLD_LIST)
    fcsv_to_markups_json("old.fcsv", "old.mrk.json")
    np.testing.assert_array_equal(read(source), IN_LPS)
    move(shift, source, output)
    written = read_markups_fcsv(output) if output.endswith("fcsv") else json.loads(Path(output).read_text())
    labels, positions = landmarks_in(written)
    assert labels == ["nasion <b>", "007"]
    np.testing.assert_array_equal(positions, IN_LPS + [10, 20, 30])
    assert ("a note" in Path(output).read_text()) == (source[3:] == output[3:])


@pytest.mark.filterwarnings("ignore:.*descriptions")
def test_a_label_with_commas_and_quotes_stays_one_cell(shift):
    Path("old.fcsv").write_text(OLD_LIST.replace("nasion <b>", '"a, ""b"""'))
    move(shift, "old.fcsv", "between.mrk.json")
    move(shift, "between.mrk.json", "new.fcsv")
    assert list(csv.reader(Path("new.fcsv").read_text().splitlines()))[3][11] == 'a, "b"'


def test_a_landmark_that_was_not_placed_stays_so(shift):
    points = [{"label": "a", "position": [1, 2, 3]}, {"label": "b", "position": [0, 0, 0], "positionStatus": "missing"}]
    Path("old.mrk.json").write_text(json.dumps({"markups": [{"type": "Curve", "controlPoints": points}]}))
    assert np.isnan(read("old.mrk.json")[1]).all()
    move(shift, "old.mrk.json", "new.mrk.json")
    markup = json.loads(Path("new.mrk.json").read_text())["markups"][0]
    assert markup == {"type": "Curve", "controlPoints": [{"label": "a", "position": [11, 22, 33]}, points[1]]}


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.fcsv", OLD_LIST.replace("System = 0", "System = IJK"), "neither LPS nor RAS"),
        ("a.fcsv", OLD_LIST + "n2,1,2\n", "line 6"),
        ("a.mrk.json", '{"markups": [{"controlPoints": [{"position": [1, 2]}]}]}', "markups"),
        ("a.mrk.json", '{"markups": [', "markups"),
    ],
)
def test_a_damaged_list_is_refused(name, text, cause):
    Path(name).write_text(text)
    with pytest.raises(ValueError, match=cause):
        read(name)
