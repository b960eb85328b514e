"""The lookup of coordinate systems by their EPSG codes."""

from pcl_concave._codecs import blaming, package


def wkt_of(code: str) -> str:
    """In the first version of WKT, which is the one that LAS asks for."""
    pyproj = package("pyproj", "an EPSG code")
    with blaming(f"{code}: this is no coordinate system that can be written"):
        return str(pyproj.CRS.from_user_input(int(code) if code.isdigit() else code).to_wkt("WKT1_GDAL"))
