"""The import dialog's settings as the user edits them. Nothing here draws."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from viewer.errors import UsageError
from viewer.logs.options import COLUMN_LISTS, NONE, WIDTHS, LogOptions, is_none
from viewer.ui.dialogs.import_dialog import presets, roles
from viewer.ui.dialogs.import_dialog.roles import ATTITUDE_FIELD, Role, RoleGroup

Slots = list[int | None]
"""For each part of a group, its column's number from 1, negative if negated; or None."""

_overridden = lru_cache(maxsize=1)(LogOptions.overridden_by)  # Asked for many times in each frame.


class ImportForm:
    """The user's edits, on top of what detection found. Its methods count columns from 0."""

    def __init__(self, options: LogOptions, header: Sequence[str] = ()) -> None:
        self.edits = options
        """What the user has chosen. The rest is left to detection."""
        self.detected = LogOptions()
        """The settings of the latest preview."""
        self.header = tuple(header)
        self.accepted_doubts: set[str] = set()
        """The keys of the doubts that the user answered by keeping the present setting."""
        self._drafts: dict[str, tuple[RoleGroup, Slots]] = {}
        """The groups that still lack a column, which `LogOptions` cannot hold, by field."""
        self._typing_errors: dict[str, str] = {}

    @property
    def settings(self) -> LogOptions:
        """The settings to show: the edits, and what was detected where there are none."""
        return _overridden(self.detected, self.edits)

    @property
    def problems(self) -> dict[str, str]:
        """A sentence for each field that is unfinished or mistyped."""
        problems = dict(self._typing_errors)
        for field, (group, slots) in self._drafts.items():
            missing = [part for part, slot in zip(group.parts, slots, strict=True) if not slot]
            problems[field] = f"{group.name}: choose a column for {', '.join(missing)}."
        return problems

    @property
    def attitude(self) -> RoleGroup | None:
        """The kind and order of the attitude's columns, if there are any."""
        if ATTITUDE_FIELD in self._drafts:
            return self._drafts[ATTITUDE_FIELD][0]
        settings = self.settings
        if settings.layout:
            return roles.attitude_group(settings.layout)
        return roles.unordered_attitude(len(settings.columns)) if settings.columns else None

    @property
    def groups(self) -> list[RoleGroup]:
        """The groups that have a column."""
        candidates = (self.attitude, *roles.OPTIONAL_GROUPS)
        return [group for group in candidates if group and any(self._slots(group))]

    def roles(self) -> dict[int, Role]:
        """Return the role of each column that has one."""
        return {
            abs(slot) - 1: Role(group, part, slot < 0)
            for group in reversed(self.groups)  # The attitude wins a column that is shared.
            for part, slot in zip(group.parts, self._slots(group), strict=True)
            if slot
        }

    def columns_of(self, group: RoleGroup) -> list[int]:
        """Return a group's columns, from left to right."""
        return sorted(abs(slot) - 1 for slot in self._slots(group) if slot)

    def set_detected(self, detected: LogOptions, header: Sequence[str]) -> None:
        """Store a new preview's settings. If its header differs, drop the unfinished groups."""
        if tuple(header) != self.header:
            self._drafts.clear()
        self.detected, self.header = detected, tuple(header)

    def restart(self, options: LogOptions) -> None:
        """Replace every edit by these settings."""
        self.edits = replace(options, default_frame=self.edits.default_frame)
        self.accepted_doubts.clear()
        self._drafts.clear()
        self._typing_errors.clear()

    def apply(self, settings: Mapping[str, Any]) -> None:
        """Change some fields of `LogOptions`. A value of None leaves that field to detection."""
        for field in settings:
            self._drafts.pop(field, None)
            self._typing_errors.pop(field, None)
        cleared: dict[str, Any] = {key: None for key, value in settings.items() if value is None}
        self.edits = replace(self.edits, **cleared).overridden_by(LogOptions(**settings))

    def choose(self, field: str, value: Any) -> None:
        """Set one field to a preset, or with None, leave it to detection."""
        if field == "layout":
            self._choose_layout(value)
        elif field == "time_unit" and value:
            self.apply({field: value, "rate": None})  # A fixed rate would hide the unit.
        else:
            self.apply({field: value})

    def enter(self, field: str, text: str) -> None:
        """Set one field from typed text, or note why that cannot be done."""
        typed = presets.TYPED[field]
        try:
            self.choose(field, typed.parse(text) if text.strip() else None)
        except (ValueError, UsageError):
            self._typing_errors[field] = f"“{text.strip()}” is not {typed.expected}."

    def assign(self, column: int, group: RoleGroup, part: str = "") -> None:
        """Give one column a role. Within a group, it swaps with the column that had that role."""
        current = self.attitude if group.field == ATTITUDE_FIELD else group
        if current and current.holds_same_parts(group):
            group, slots = current, self._slots(current)
        else:
            slots = [None] * len(group.parts)
        target = group.parts.index(part)
        numbers = [abs(slot or 0) for slot in slots]
        if column + 1 in numbers:
            source = numbers.index(column + 1)
            slots[source], slots[target] = slots[target], slots[source]
        else:
            slots[target] = column + 1
        self._release([column], keep=group.field)
        self._store(group, slots)

    def fill(self, columns: Sequence[int], group: RoleGroup) -> None:
        """Give a whole group these columns, in the order of its parts."""
        self._release(columns, keep=group.field)
        self._store(group, [column + 1 for column in columns])

    def clear(self, column: int) -> None:
        """Take a column's role away."""
        self._release([column])

    def negate(self, column: int) -> None:
        """Reverse the sign of a column that has a role."""
        group = self.roles()[column].group
        slots = self._slots(group)
        self._store(group, [-slot if slot and abs(slot) == column + 1 else slot for slot in slots])

    def _choose_layout(self, layout: str | None) -> None:
        """Read the attitude's columns from left to right in another layout."""
        current = self.attitude
        slots = sorted(filter(None, self._slots(current)), key=abs) if current else []
        self._drafts.pop(ATTITUDE_FIELD, None)
        if layout is None or not slots or not self.detected.given():
            self.apply({"layout": layout})
            return
        group = roles.attitude_group(layout)
        width = len(group.parts)
        if len(slots) == width:
            self._store(group, list(slots))
        elif width <= len(self.header):
            first = min(abs(slots[0]) - 1, len(self.header) - width)
            self.fill(range(first, first + width), group)
        else:
            self.apply({"layout": layout})

    def _slots(self, group: RoleGroup) -> Slots:
        """Return a new list of the columns that a group has now."""
        if group.field in self._drafts:
            return list(self._drafts[group.field][1])
        width = len(group.parts)
        # Detection gives by number a column that the edits name in a way that only it knows.
        for options in (self.settings, self.detected):
            value = getattr(options, group.field)
            if value is None or is_none(value):
                break
            names = [value] if isinstance(value, str) else value
            slots = [roles.signed_number(name, self.header) for name in names]
            if all(slots) and len(slots) <= width:
                return slots + [None] * (width - len(slots))
        return [None] * width

    def _release(self, columns: Sequence[int], keep: str = "") -> None:
        """Take columns from the groups that have them, except from the field `keep`.

        An optional group that cannot do without them is dropped whole.
        """
        for group in self.groups:
            slots = self._slots(group)
            left = [None if abs(slot or 0) - 1 in columns else slot for slot in slots]
            if group.field == keep or left == slots:
                continue
            is_being_chosen = group.field == ATTITUDE_FIELD or group.field in self._drafts
            if not (is_being_chosen or _is_complete(group, left)):
                left = [None] * len(left)
            self._store(group, left)

    def _store(self, group: RoleGroup, slots: Slots) -> None:
        """Write a group's columns to the edits, or to a draft while some are missing."""
        names = tuple(str(slot) for slot in slots if slot)
        if names and not _is_complete(group, slots):
            self._drafts[group.field] = group, slots
        elif group.field == ATTITUDE_FIELD:
            is_known = len(names) in WIDTHS.values()
            self.apply({"columns": names or None, "layout": group.layout if is_known else None})
        else:
            names = names or (NONE,)
            self.apply({group.field: names if group.field in COLUMN_LISTS else names[0]})


def _is_complete(group: RoleGroup, slots: Slots) -> bool:
    """Return whether a group can be read from these columns. A position needs no z."""
    return all(slots[:2] if group is roles.POSITION else slots)
