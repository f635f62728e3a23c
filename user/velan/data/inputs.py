"""The tables that say where things are, and what people have measured or decided."""

from velan.data.table import Column, Number, Table, Text

SOURCE = "source sx source_x shot_distance shot_x"


class Placed(Table):
    """Rows that have a place on the map."""

    elevation = Number("of the ground", "m")
    easting = Number("", "m")
    northing = Number("", "m")
    longitude = Number("", "°")
    latitude = Number("", "°")


class Surveyed(Table):
    """The same, as people head them."""

    elevation = Number("of the ground", "m", "z elev height altitude alt ground rl ground_level")
    easting = Number("", "m", "x east e eastings")
    northing = Number("", "m", "y north n northings")
    longitude = Number("", "°", "lon long lng")
    latitude = Number("", "°", "lat")


class Paths(Table):
    """Rows that have a source and a receiver."""

    source_distance = Number("along the line", "m")
    receiver_distance = Number("along the line", "m")
    source_elevation = Number("", "m")
    receiver_elevation = Number("", "m")
    source_easting = Number("", "m")
    source_northing = Number("", "m")
    receiver_easting = Number("", "m")
    receiver_northing = Number("", "m")
    source_longitude = Number("", "°")
    source_latitude = Number("", "°")
    receiver_longitude = Number("", "°")
    receiver_latitude = Number("", "°")


class Stations(Surveyed, Paths):
    """Surveyed points along a line. A geometry or picks table serves as one too."""

    kind = "stations"
    needs = (
        ("distance", "elevation"),
        ("easting", "northing"),
        ("longitude", "latitude"),
        ("source_distance", "receiver_distance"),
        ("easting", "elevation"),
        ("geophone", "elevation"),
    )
    headerless = (("distance", "elevation"), ("distance", "easting", "northing", "elevation"))
    distance = Number("along the line, on the ground plan", "m", "dist chainage position")
    station = Text("its name", aliases="name id point")
    geophone = Number("its number along the line, from 1; in place of distance", aliases="no nr channel geophone_no")
    line = Text("the line that the row belongs to, in a table of several", aliases="profile")


class Spread(Table):
    """Positions and delays that override the headers, with a row for each shot."""

    kind = "spread"
    needs = (("file", "source_distance", "first_receiver", "spacing"), ("file", "delay"))
    file = Text("the record's name", aliases="filename file_name record")
    source_distance = Number("along the line", "m", SOURCE)
    first_receiver = Number("the distance of channel 1", "m", "first_geophone")
    spacing = Number("of the geophones; negative when the channels run backwards", "m")
    delay = Number("the time of the first sample", "s")


class Geometry(Paths):
    """Where each trace was recorded."""

    kind = "geometry"
    needs = (("source_distance", "receiver_distance"),)
    file = Text("the record's name")
    shot = Number("counted from 1")
    channel = Number()
    offset = Number("from source to receiver, signed", "m")
    live = Number("0 for a dead trace")
    edit = Column("what `traceedit` found or did: dead, noisy, killed or reversed")


class Picks(Paths):
    """First breaks."""

    kind = "picks"
    needs = headerless = (("source_distance", "receiver_distance", "time"),)
    source_distance = Number("along the line", "m", SOURCE)
    receiver_distance = Number("along the line", "m", "receiver geophone gx rx receiver_x")
    time = Number("after the shot", "s", "t pick traveltime travel_time")
    time_error = Number("one standard deviation", "s", "error err")
    layer = Number("along which the wave runs; 1 is the direct wave")
    offset = Number("from source to receiver, signed", "m")
    shot = Column("its number in the geometry table")
    modelled_time = Number("", "s")
    residual_time = Number("the pick less the modelled time", "s")
    time_zero = Number("how late the pick's shot is: its trigger's error, and the lag that all picks share", "s")
    status = Text("`used`, or why the pick is not")


class Boreholes(Surveyed):
    """Water levels measured in wells."""

    kind = "boreholes"
    needs = (("name", "easting", "northing", "depth"), ("name", "longitude", "latitude", "depth"))
    shown = ("name", "depth")
    name = Text(aliases="id borehole well")
    depth = Number("to water", "m", "water_depth depth_to_water")
    date = Text("of the reading, best as 2024-03-15")


class Review(Table):
    """A person's decisions on single stations. The last row on a station holds."""

    kind = "review"
    needs = (("line", "distance", "status"),)
    line = Text("its name")
    distance = Number("of the station", "m")
    status = Text("accepted, rejected or edited")
    depth = Number("the new depth, or that which was judged", "m")
    note = Text()
    time = Text("when it was decided")


class Dispersion(Table):
    """The ground roll's phase velocities. A user's own curve needs only frequency and velocity."""

    kind = "dispersion"
    needs = (("frequency", "velocity"),)
    headerless = (("frequency", "velocity"), ("frequency", "velocity", "velocity_error"))
    distance = Number("of the window's centre; without it, the curve serves the whole line", "m")
    mode = Number("0 is the fundamental, and is assumed")
    frequency = Number("", "Hz", "f freq")
    velocity = Number("of phase", "m/s", "c v phase_velocity vr")
    velocity_error = Number("one standard deviation; 5 % is assumed", "m/s", "error std sigma")
    coherency = Number("the height of the ridge, up to 1")
    width = Number("of the window", "m")
    fast_velocity = Number("of a level band far above the curve, which may be the refractor's own Rayleigh wave", "m/s")
    limit = Text("why the window has no longer waves: spread, record or signal")
    model = Text("for a modelled curve: water, rock or best")
