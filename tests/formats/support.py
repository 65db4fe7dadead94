"""What the tests of all formats share."""

import io
import json
import zipfile
from fractions import Fraction

import openpyxl

import pathround


def edges(dataset):
    ends = zip(dataset.tails.tolist(), dataset.heads.tolist(), strict=True)
    return [(dataset.names[u], dataset.names[v], dataset.weights[at]) for at, (u, v) in enumerate(ends)]


def exactly(*triples):
    return [(u, v, Fraction(str(weight))) for u, v, weight in triples]


def integers(dataset):
    return [int(value) for value in dataset.number_column("rounded")]


def saved(folder, contents, name="input.csv"):
    path = folder / name
    path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return path


def read(folder, contents, name="input.csv", **options):
    return pathround.read(saved(folder, contents, name), **options)


def written(folder, network, rounded, name):
    pathround.write(network, rounded, folder / name)
    return folder / name


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in files.items():
            archive.writestr(zipfile.ZipInfo(name), contents, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def feature(coordinates, kind="LineString", **properties):
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": features})


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "input.xlsx")
    return folder / "input.xlsx"


def warning(dataset):
    (only,) = dataset.warnings
    return only


FEED = {
    "stops.txt": """stop_id,stop_name,stop_lat,stop_lon,parent_station
A,Alder,50.0,8.0,
A1,Alder north,50.001,8.0,A
A2,Alder south,49.999,8.0,A
B,Birch,50.1,8.1,
C1,Cedar,50.2,8.2,C
C2,Cedar,50.4,8.4,C
D,Unserved,51,9,
""",
    "routes.txt": "route_id,route_type\nunder,401\nbus,3\n",
    "trips.txt": "route_id,trip_id\nunder,out\nunder,back\nunder,night\nbus,slow\n",
    "stop_times.txt": """trip_id,arrival_time,departure_time,stop_id,stop_sequence
out,8:02:00,8:03:00,B,9
out,8:00:00,8:00:00,A1,2
out,8:04:20,8:04:20,C1,10
back,09:00:00,09:00:00,B,1
back,09:03:00,09:03:00,A2,2
night,23:58:00,23:58:00,A1,1
night,24:08:00,24:08:00,B,2
slow,10:00:00,10:00:00,A2,1
slow,10:30:00,10:30:00,C2,2
""",
}
