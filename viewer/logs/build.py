"""Every track of a table, whether it came as text or as columns of numbers."""

from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError
from viewer.logs import vendors
from viewer.logs.build_track import BuiltTrack, make_log, wanted_by
from viewer.logs.columns import column_prefix
from viewer.logs.columns.headerless_imu import with_sensors_named
from viewer.logs.columns.imu import Sensors, find_sensors
from viewer.logs.columns.names import Group, attitude_groups
from viewer.logs.columns.position import find_places
from viewer.logs.infer.clock import check_one_clock, choose_clock
from viewer.logs.infer.imu_estimate import estimated
from viewer.logs.infer.infer_layout import with_proven_order, with_proven_unit
from viewer.logs.infer.sensor_check import MOST_ROWS, Unknowns, weighed
from viewer.logs.limits import MAX_TRACKS
from viewer.logs.options import AmbiguousLog, LogOptions
from viewer.logs.plan import Plan, make_plans
from viewer.logs.readers.text.rows import ColumnRequest, Fetch, Rows
from viewer.logs.readers.text.table import Table
from viewer.logs.split_by_device import by_identity, identity_column
from viewer.logs.validate import NotRotations, NoUnit
from viewer.logs.vendors import Vendor
from viewer.tracks.loaded_track import Fact, LoadedTrack
from viewer.tracks.track import Track


def read_table(
    name: str, table: Table, source: Vendor | None, options: LogOptions, fetch: Fetch
) -> list[LoadedTrack]:
    """The main track comes first. With no `source`, that is recognised from the names."""
    table, source = vendors.source_of(table, source)
    plans: list[Plan] | None
    try:
        plans = make_plans(table, options, source)
    except AmbiguousLog as question:
        # Any three columns may be angles, but four that are seen to be a quaternion are taken.
        seen = [told for _, told in question.choices if told.layout not in ("ypr", "rpy")]
        taken = {int(number) - 1 for told in seen for number in told.columns or ()}
        table = with_sensors_named(table, taken, fetch)
        felt = set(find_sensors(table.names).columns)
        named = any(not group.decoy for group in attitude_groups(table.names))
        is_open = question.choices and (named or (taken and not taken & felt))
        if _may_estimate(table, options) and not is_open:
            return _estimated(name, table, source, options, fetch)
        if not (plans := with_proven_order(table, source, options, question, fetch)):
            raise
    try:
        return _recorded(name, plans, options, fetch)
    except NoUnit:
        if not (main := with_proven_unit(plans[0], fetch)):
            raise
        return _recorded(name, [main, *plans[1:]], options, fetch)
    except NotRotations as error:
        if not _may_estimate(table, options):
            raise
        logs = _estimated(name, table, source, options, fetch)
        return [_noting(logs[0], str(error).partition(".\n")[0]), *logs[1:]]


def _may_estimate(table: Table, options: LogOptions) -> bool:
    return not (options.columns or options.layout) and find_sensors(table.names).can_estimate


def _recorded(name: str, plans: list[Plan], options: LogOptions, fetch: Fetch) -> list[LoadedTrack]:
    main, table = plans[0], plans[0].table
    sensors = find_sensors(table.names, beside=main.columns)
    used = {i for plan in plans for part in wanted_by(plan) for i in part.columns}
    clock = choose_clock(table, main.source, options, used | {*sensors.columns})
    felt, whose = ColumnRequest(sensors.columns, MOST_ROWS), identity_column(table)
    wanted = [
        ColumnRequest(clock.columns),
        felt,
        whose,
        *(w for plan in plans for w in wanted_by(plan)),
    ]
    everyone = _fetched(fetch, wanted)
    logs: list[LoadedTrack] = []
    failure: FileError | None = None
    for label, rows in islice(by_identity(everyone, whose), MAX_TRACKS // len(plans)):
        for plan in plans:
            if logs and plan.kind == "angles" and (unit := _unit_of(logs[0])):
                plan = plan.assuming(unit)
            if logs and plan is not main and plan.frame == main.frame:
                plan = plan.in_frame(logs[0].track.frame)  # What the evidence showed holds for all.
            try:
                made = make_log(name, plan, clock, options, rows)
            except FileError as error:
                if not logs and not isinstance(error, NotRotations):
                    raise
                failure = failure or error
                continue
            found = [made.log]
            if plan is main and main.source is not vendors.SAVED:
                found = _weighed(made, plan, options, sensors, rows.parts.get(felt))
                found = [_on_the_compass(log, made.log, plan) for log in found]
            logs += _named(found, f"{label} {plan.owner}".strip(), is_main=not logs)
    if not logs:
        raise failure or FileError("there are no rows under the header")
    if failure and not whose.columns:
        logs[0] = _noting(logs[0], "left out a track: " + str(failure).partition(".\n")[0])
    return _told_apart(logs)


def _estimated(
    name: str, table: Table, source: Vendor, options: LogOptions, fetch: Fetch
) -> list[LoadedTrack]:
    sensors = find_sensors(table.names)
    check_one_clock(table)
    places = find_places(table, source, [Group("quaternion", sensors.columns)])[0]
    places = places if places and places.axes else None  # Others are in no world that is known.
    plan = Plan(table, source, "quaternion", (), None, "enu", [], [], places=places)
    if source.fixes_frame or source.frame not in (None, "enu"):
        options = replace(options, default_frame=options.default_frame or source.frame)
    counts_rows = not table.named and (np.diff(table.sample[:40, 0]) == 1).all()
    clock = choose_clock(table, source, options, {*sensors.columns, *[0] * bool(counts_rows)})
    felt, whose = ColumnRequest(sensors.columns, single=True), identity_column(table)
    everyone = _fetched(fetch, [ColumnRequest(clock.columns), felt, whose, *wanted_by(plan)])
    logs: list[LoadedTrack] = []
    for label, rows in islice(by_identity(everyone, whose), MAX_TRACKS // 2):
        made = make_log(name, plan, clock, options, rows)
        found = estimated(made.log, options, sensors, rows.parts[felt][made.kept])
        logs += [replace(log, track_name=f"{label} {log.track_name}".strip()) for log in found]
    if table.named or source is not vendors.TABLE:
        return logs
    said = Fact("evidence", "the columns have no names, but that gyro holds that gravity steady")
    return [replace(log, facts=[*log.facts, said]) for log in logs]


def _weighed(
    made: BuiltTrack, plan: Plan, options: LogOptions, sensors: Sensors, values: Array | None
) -> list[LoadedTrack]:
    log, source = made.log, plan.source
    assumed = {fact.label for fact in log.facts if fact.assumed}
    doubts = Unknowns(
        frame="frame" in assumed,
        body="frame" in assumed and source.any_body,
        inverse=options.invert is None and not (source.fixes_frame or source.inverted),
        order="order" in assumed,
        layout=plan.layout,
        signed=source.signed,
        plain_angles=not source.euler,
    )
    if values is None:
        return weighed(log, doubts, options)
    kept = made.kept if isinstance(made.kept, slice) else made.kept[made.kept < len(values)]
    if 2 * np.isnan(values[kept, 0]).sum() <= len(values[kept]):
        return weighed(log, doubts, options, sensors, values[kept])
    # The sensors have rows of their own, between the attitude's.
    own, ticks = made.ticks[made.kept], made.ticks[: len(values)]
    during = (ticks >= own[0]) & (ticks <= own[-1]) & np.isfinite(values).any(axis=1)
    times = np.interp(ticks[during], np.sort(own), log.track.times)
    return weighed(log, doubts, options, sensors, values[during], times)


def _on_the_compass(log: LoadedTrack, before: LoadedTrack, plan: Plan) -> LoadedTrack:
    """North stays north, whichever frame the evidence chose."""
    old, new = before.track, log.track
    if not (plan.places and plan.places.axes) or new.frame == old.frame or new.positions is None:
        return log
    positions = old.in_frame(new.frame).positions
    return replace(log, track=Track(new.times, new.rotations, frame=new.frame, positions=positions))


def _fetched(fetch: Fetch, wanted: list[ColumnRequest]) -> Rows:
    rows = fetch([each for each in dict.fromkeys(wanted) if each.columns])
    if not rows.count:
        raise FileError("there are no rows under the header")
    return rows


def _named(logs: list[LoadedTrack], owner: str, is_main: bool) -> list[LoadedTrack]:
    """An attitude, and then any estimates that were made beside it."""
    role = "" if is_main else column_prefix.role_of(owner)
    owner = (
        "" if is_main and len(logs) > 1 and column_prefix.role_of(owner) == "estimate" else owner
    )
    first = replace(logs[0], track_name=owner or "attitude", role=role)
    prefix = "" if is_main else f"{owner} "
    return [first, *(replace(log, track_name=prefix + log.track_name) for log in logs[1:])]


def _told_apart(logs: list[LoadedTrack]) -> list[LoadedTrack]:
    seen = Counter[str]()
    for index, log in enumerate(logs):
        name = log.track_name
        while seen[name]:
            seen[log.track_name] += 1
            name = f"{log.track_name} {seen[log.track_name]}"
        seen[name] = 1
        logs[index] = replace(log, track_name=name)
    return logs


def _unit_of(log: LoadedTrack) -> str | None:
    """A gimbal that hardly moves is still measured as its aircraft is."""
    return next((fact.value[:3] for fact in log.facts if fact.label == "units"), None)


def _noting(log: LoadedTrack, notice: str) -> LoadedTrack:
    return replace(log, warnings=[*log.warnings, notice])
