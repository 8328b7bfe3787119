"""Parses the YAML that `ros2 topic echo` and `rostopic echo` print, a line at a time.

A YAML library needs whole documents, and gives up at the first warning printed among them.
"""

import re
from typing import NamedTuple

FlatMessage = dict[str, float | str]
"""Each value by its dotted path, such as "pose.orientation.w" or "transforms.0.child_frame_id"."""

# A line is its indent, any dashes of list items, perhaps a key, and then the value.
_LINE = re.compile(r"( *)((?:-(?: +|$))*)(?:([A-Za-z_][\w.]*):(?: +|$))?(.*)")
# "Flow" is YAML's word for lists and mappings in brackets, such as {x: 1, y: [2, 3]}.
_FLOW_TOKEN = re.compile(r"""[\[\]{},]|[A-Za-z_]\w*: |'[^']*'|"[^"]*"|[^\[\]{},\s][^\[\]{},]*""")

# Limits that keep other text from using up memory.
_MAX_LINE_LENGTH = 1 << 16
_MAX_DEPTH = 32
_MAX_VALUES = 1 << 16


class _OpenNode(NamedTuple):
    """A key or list item to which the following lines may belong."""

    indent: float
    """Its column. A list item has half a column more, since it may line up with its parent key."""
    item_index: int
    path: str


class EchoYamlParser:
    """Turns lines into flat messages. It ignores any line that is not YAML."""

    def __init__(self) -> None:
        self._message: FlatMessage = {}
        self._stack: list[_OpenNode] = []
        self._top_level_keys: set[str] = set()  # Those in this message that have nested values.
        self._unclosed_flow = ""  # A value in brackets whose last line has not come yet.

    def feed(self, line: str) -> FlatMessage | None:
        """Parse the next line, and return the message that it ends, if any. `---` ends one."""
        line = line[:_MAX_LINE_LENGTH].rstrip().expandtabs(2)
        if line.startswith("---"):
            return self.finish()
        if self._unclosed_flow and line.startswith(" "):
            self._parse_value(f"{self._unclosed_flow} {line.strip()}")
            return None
        self._unclosed_flow = ""
        match = _LINE.fullmatch(line)
        if not match:
            return None
        indent, dashes, key, value = match.groups()
        if not (dashes or key or line.startswith("{")):
            return None

        finished = None
        if key and not (indent or dashes or value):
            # If the `---` lines were filtered out, a repeated key shows that a new message begins.
            if key in self._top_level_keys:
                finished = self.finish()
            if len(self._top_level_keys) < _MAX_VALUES:
                self._top_level_keys.add(key)
        for column, character in enumerate(dashes, len(indent)):
            if character == "-":
                self._open_node(column + 0.5, key=None)
        if key:
            self._open_node(len(indent) + len(dashes), key)
        elif not dashes:
            self._stack = []
        if value:
            self._parse_value(value)
        return finished

    def finish(self) -> FlatMessage | None:
        """Return the message so far, which may be incomplete, and start a new one."""
        message = self._message
        self._message = {}
        self._stack = []
        self._top_level_keys = set()
        self._unclosed_flow = ""
        return message or None

    def _open_node(self, indent: float, key: str | None) -> None:
        """Close the nodes that are indented this far, and open a key or else the next list item."""
        stack = self._stack
        item_index = 0
        while stack and (stack[-1].indent >= indent or len(stack) > _MAX_DEPTH):
            closed = stack.pop()
            item_index = closed.item_index + 1 if closed.indent == indent else 0
        name = key or str(item_index)
        path = f"{stack[-1].path}.{name}" if stack else name
        stack.append(_OpenNode(indent, item_index, path))

    def _parse_value(self, text: str) -> None:
        """Store the value of the innermost open node, or hold it until its brackets are closed."""
        path = [self._stack[-1].path] if self._stack else []
        self._unclosed_flow = ""
        if text[0] not in "[{":
            self._store(path, text)
        elif text.count("[") + text.count("{") <= text.count("]") + text.count("}"):
            self._parse_flow(path, text)
        elif len(text) < _MAX_LINE_LENGTH:
            self._unclosed_flow = text

    def _parse_flow(self, path: list[str], text: str) -> None:
        """Store every value in a bracketed list or mapping, under `path`."""
        keys: list[str] = []  # The current index or key inside each open bracket.
        for token in _FLOW_TOKEN.findall(text):
            if token in ("[", "{"):
                keys.append("0" if token == "[" else "")
            elif not keys or len(keys) > _MAX_DEPTH:
                return
            elif token in ("]", "}"):
                keys.pop()
            elif token == ",":
                keys[-1] = str(int(keys[-1]) + 1) if keys[-1].isdecimal() else ""
            elif token.endswith(": "):
                keys[-1] = token.removesuffix(": ")
            else:
                self._store(path + keys, token)

    def _store(self, path: list[str], text: str) -> None:
        """Store one value, as a number if it is one, or else as text without its quotes."""
        if len(self._message) < _MAX_VALUES:
            try:
                self._message[".".join(path)] = float(text)
            except ValueError:
                self._message[".".join(path)] = text.strip("'\" ")
