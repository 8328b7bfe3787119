"""What to say of a table that cannot be read as it is. No flag is offered that would fail."""

from dataclasses import replace

import numpy as np

from viewer.logs.columns.headerless_imu import accelerometers
from viewer.logs.columns.layouts import PARTS, Reading
from viewer.logs.columns.names import key, unit_in
from viewer.logs.options import ANGLE_UNITS, LAYOUTS, AmbiguousLog, LogOptions
from viewer.logs.readers.text.table import Table
from viewer.logs.to_quaternions import fits_radians
from viewer.logs.vendors import Vendor

_MOST_CHOICES = 12


def ambiguous(table: Table, options: LogOptions, readings: list[Reading]) -> AmbiguousLog:
    same_columns = len({columns for _, columns in readings}) == 1 and len(readings) > 1
    choices, flags = [], []
    for layout, columns in readings[:_MOST_CHOICES]:
        names = ", ".join(table.header[index] for index in columns)
        numbers = tuple(str(index + 1) for index in columns)
        label = f"{'' if table.named else 'columns '}{names}: {LAYOUTS[layout]}"
        told = replace(options, layout=layout, columns=numbers)
        which = "" if same_columns and not options.columns else f"--columns {','.join(numbers)} "
        if options.angle_unit or not _needs_unit(table, (layout, columns)):
            choices.append((label, told))
            flags.append(f"{which}--layout {layout}")
            continue
        for unit in ("rad", "deg"):
            choices.append((f"{label}, in {ANGLE_UNITS[unit]}", replace(told, angle_unit=unit)))
            flags.append(f"{which}--layout {layout} --angle-unit {unit}")
    names = _shortened([table.header[index] for index in readings[0][1]])
    if not same_columns:
        problem = f"nothing says which columns hold the attitude. {list_columns(table)}\nAdd"
    elif readings[0][0] == "rotvec":
        problem = f"nothing says whether columns {names} are one rotation vector or angles.\nAdd"
    elif PARTS[readings[0][0]][0] == "angles" and not table.named:
        problem = f"nothing says what columns {names} hold.\nIf they are angles, add"
    else:
        problem = f"nothing says in which order columns {names} hold the attitude.\nAdd"
    more = " or the like" if len(flags) > 4 else ""
    return AmbiguousLog(f"{problem} {' or '.join(flags[:4])}{more}.", choices, table.header)


def no_attitude(table: Table, source: Vendor, options: LogOptions) -> AmbiguousLog:
    keys = {key(name) for name in table.names}
    if source.lacks:
        reason = source.lacks
    elif "pitch" in keys and keys & {"roll", "bank"}:
        reason = "There is a pitch and a roll, but no yaw or heading."
    elif likely := accelerometers(table, worst=0.5):
        first = likely[0]
        reason = (
            f"Columns {first + 1} to {first + 3} look like an accelerometer's. With a gyro too, an "
            "attitude can be estimated: add a line that names every column, such as "
            "t ax ay az gx gy gz."
        )
    elif _is_cloud(table, keys):
        reason = "They may be points: a point cloud opens as a model if its name ends in .xyz."
    else:
        reason = "If you know which columns hold one, name them with --columns and --layout."
    sought = LAYOUTS[options.layout] if options.layout else "attitude"
    return AmbiguousLog(f"found no {sought}. {list_columns(table)}\n{reason}", [], table.header)


def list_columns(table: Table) -> str:
    if not table.named:
        return f"There are {len(table.header)} columns, with no names."
    return f"The columns are {_shortened(list(table.header))}."


def _needs_unit(table: Table, reading: Reading) -> bool:
    layout, columns = reading
    stated = any(unit_in(table.names[index], list(ANGLE_UNITS)) for index in columns)
    rows = table.sample[:, columns]
    rows = rows[np.isfinite(rows).all(axis=1)]
    return PARTS[layout][0] == "angles" and not stated and fits_radians(rows)


def _is_cloud(table: Table, keys: set[str]) -> bool:
    """Rows that begin with x, y and z, or with three fractions of which the first is no time."""
    if table.named:
        return {"x", "y", "z"} <= keys and key(table.names[0]) == "x" and len(table.sample) > 50
    run = table.sample[:50]
    if ((run[1:] > run[:-1]).sum(axis=0) > 45).any():
        return False  # One column is a clock.
    first = table.sample[:, :3]
    first = first[np.isfinite(first).all(axis=1)]
    fractions = len(first) > 50 and (first % 1).any(axis=0).all()
    if fractions and np.linalg.norm(first.std(axis=0)) < np.linalg.norm(first.mean(axis=0)) / 20:
        return bool(first.max() > 4e4)  # A map's coordinates, and no sensor lying still.
    return bool(fractions and table.width <= 10 and (np.diff(first[:, 0]) < 0).mean() > 0.2)


def _shortened(names: list[str]) -> str:
    text = ", ".join(names)
    return text if len(text) <= 160 else f"{text[:160]}…"
