"""Small clean files of each format, and the means to write others."""

import math

SCENARIO = """\
format: 1
name: Vallée
corridor:
  speed_kmh: 120
  stations:
    - {name: Zürich, km: 0}
    - {name: Besançon, km: 10.5, loops: 1}
    - {name: Málaga, km: 21}
trains:
  - name: early
    stock: dmu-100
    calls:
      - {at: Zürich, depart: "08:05"}
      - {at: Besançon, arrive: "08:13", depart: "08:14:30", platform: "1"}
      - {at: Málaga, arrive: "08:23"}
"""
STATIONS = "station,km\nZürich,0\nBesançon,10.5\nMálaga,21.25\n"
TIMETABLE = """\
train,location,arrival,departure,type,platform
early,Zürich,,08:05,commuter,
early,Besançon,08:13,08:14:30,commuter,1
early,Málaga,08:23,,commuter,
late,Málaga,,13:00,express,
late,Zürich,13:14,,express,
"""
TRACKULA = """\
1 1 0
-----
  2 1 160 6000
2 3 1
-----
  1 1 160 6000 1800 1 1 1800 1 1
  3 1 160 5000 0 0 0 1800 1 1
  4 1 80 3000 1800 1 1 0 0 0
3 1 0
-----
  2 1 160 5000
4 1 0
-----
  2 1 80 3000
-----
"""


def record(kind, **fields):
    """A CIF record. Each keyword is c and the column, counted from 1, at which its text starts."""
    text = kind.ljust(80)
    for column, value in fields.items():
        start = int(column[1:]) - 1
        text = text[:start] + value + text[start + len(value) :]
    return text + "\n"


def schedule(uid, *journey, stp="P", change="N", dates="200301200331", days="1111111", status="P", power="E  410 125"):
    """Each place is 'TIPLOC TIME' or 'TIPLOC ARRIVAL-DEPARTURE', and then perhaps its platform and line."""
    text = record("BS", c3=change, c4=uid, c10=dates, c22=days, c30=status, c31="XX1A01", c51=power, c80=stp)
    for index, place in enumerate(journey):
        at, times, platform, line, *_ = [*place.split(), "", ""]
        if index == 0:
            text += record("BX", c12="GR") + record("LO", c3=at, c11=times, c20=platform, c23=line, c30="TB")
        elif index == len(journey) - 1:
            text += record("LT", c3=at, c11=times, c20=platform, c26="TF")
        elif "-" in times:
            arrive, depart = times.split("-")
            text += record("LI", c3=at, c11=arrive, c16=depart, c34=platform, c37=line, c43="T")
        else:
            text += record("LI", c3=at, c21=times, c34=platform, c37=line)
    return text


NORTH = ("KNGX 0700", "HNTNGDN 0730H", "PBRO 0745-0747H 4 FL", "GTHM 0806", "DONC 0840")
CIF = record("HD", c33="FIRST", c47="F") + schedule("A00001", *NORTH) + record("ZZ")


def feed(places, trips, /, **tables):
    """GTFS tables. Places are (km east, km north) of a point on the equator; a trip is 'STOP TIME STOP TIME ...'."""
    degrees = 180 / math.pi / 6371
    stop_times = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    for trip, calls in trips.items():
        words = calls.split()
        for number, (stop, time) in enumerate(zip(words[::2], words[1::2], strict=True)):
            clock = "" if time == "-" else f"{time}:00"
            stop_times += f"{trip},{clock},{clock},{stop},{10 * number}\n"
    stops = (f"{name},{name},{y * degrees:.7f},{20 + x * degrees:.7f}\n" for name, (x, y) in places.items())
    return {
        "routes": "route_id,route_short_name,route_type\nR,Red,2\nB,Bus,3\n",
        "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
        "week,1,1,1,1,1,0,0,20240101,20241231\n",
        "trips": "route_id,service_id,trip_id\n" + "".join(f"R,week,{trip}\n" for trip in trips),
        "stops": "stop_id,stop_name,stop_lat,stop_lon\n" + "".join(stops),
        "stop_times": stop_times,
    } | tables


PLACES = {"Aå": (0, 0), "B": (4, 0), "C": (8, 0), "D": (12, 0), "E": (11, 4)}
TRIPS = {
    "stopper": "Aå 08:00 B 08:04 C 08:08 D 08:12",
    "express": "Aå 08:20 D 08:27",
    "branch": "E 08:30 C 08:35 B 08:39 Aå 08:43",
}
FEED = feed(PLACES, TRIPS)


def write_feed(folder, tables, encode=str.encode):
    folder.mkdir(exist_ok=True)
    for table, text in tables.items():
        (folder / f"{table}.txt").write_bytes(encode(text))
    return folder


def attributions(minutes, section="45106", event="M", reaction="", train="451A01MA01", when="14-OCT-2018 07:54"):
    return "".join(f"{train},{when},{section},{event},{reaction},{value:g}\n" for value in minutes)


ATTRIBUTION_HEADER = "TRUST_TRAIN_ID,EVENT_DATETIME,SECTION_CODE,EVENT_TYPE,REACT_REASON,PFPI_MINUTES\n"
DELAYS = ATTRIBUTION_HEADER + attributions([1, 2, 2.5, 3, 3, 4, 5, 7, 9, 14] * 3)
RAILML = """\
<?xml version="1.0" encoding="UTF-8"?>
<railml xmlns="http://www.railml.org/schemas/2013" version="2.2"><infrastructure id="i"><tracks>
  <track id="t" name="Vallée">
    <trackTopology>
      <trackBegin id="b" pos="0"><openEnd id="west"/></trackBegin>
      <trackEnd id="e" pos="3000.5"><bufferStop id="east"/></trackEnd>
    </trackTopology>
    <trackElements><speedChanges><speedChange id="v" pos="0" vMax="80"/></speedChanges></trackElements>
    <ocsElements><signals><signal id="s" name="Sé" pos="1000" dir="up" type="main"/></signals></ocsElements>
  </track>
</tracks></infrastructure></railml>
"""
TTOBENCH = """{"metadata": {"id": "Vallée"},
 "stops": {"unit": "m", "values": [0, 9000]},
 "speed limits": {"units": {"position": "m", "velocity": "km/h"}, "values": [[0, 120], [4000.5, 80]]}}
"""
DISPLIB = """{"trains": [[{"min_duration": 2, "resources": [{"resource": "Vallée"}], "successors": [1]},
  {"min_duration": 0, "successors": []}]],
 "objective": [{"type": "op_delay", "train": 0, "operation": 1, "threshold": 1, "coeff": 3}]}
"""
CONFIG = "format: 1\ntitle: Vallée\nscenarios: [ecml]\ndispatchers: [fcfs, {name: random, episodes: 3}]\n"
