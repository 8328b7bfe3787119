"""The YAML that `ros2 topic echo` and `rostopic echo` print, a line at a time.

A YAML library wants whole documents, and gives up at the first warning printed among them.
"""

import re

Message = dict[str, float | str]
"""Each value under its path, such as "pose.orientation.w" or "transforms.0.child_frame_id"."""

_LINE = re.compile(r"( *)((?:-(?: +|$))*)(?:([A-Za-z_][\w.]*):(?: +|$))?(.*)")
_FLOW = re.compile(r"""[\[\]{},]|[A-Za-z_]\w*: |'[^']*'|"[^"]*"|[^\[\]{},\s][^\[\]{},]*""")
_LONGEST_LINE, _DEEPEST, _MOST_VALUES = 1 << 16, 32, 1 << 16


class EchoYamlParser:
    """Feed it every line. It returns a message at each `---`, and ignores what is not YAML."""

    def __init__(self) -> None:
        self._message: Message = {}
        self._open: list[tuple[int, int, str]] = []
        """Each open key or list item: twice its column, with 1 for an item; its index; its path."""
        self._parents: set[str] = set()
        self._flow = ""
        """A list or mapping in brackets, until its last line has come."""

    def feed(self, line: str) -> Message | None:
        line = line[:_LONGEST_LINE].rstrip().expandtabs(2)
        if line.startswith("---"):
            return self.finish()
        if self._flow and line.startswith(" "):
            self._take(f"{self._flow} {line.strip()}")
            return None
        self._flow = ""
        match = _LINE.fullmatch(line)
        if not match or not (match[2] or match[3] or line.startswith("{")):
            return None
        indent, dashes, key, value = match.groups()
        ended = None
        if key and not (indent or dashes or value):
            # Where the rules have been filtered out, the next message shows by its first key.
            ended = self.finish() if key in self._parents else None
            self._parents.add(key if len(self._parents) < _MOST_VALUES else "")
        for offset, mark in enumerate(dashes):
            if mark == "-":
                self._enter(2 * (len(indent) + offset) + 1, None)
        if key:
            self._enter(2 * (len(indent) + len(dashes)), key)
        elif not dashes:
            self._open = []
        if value:
            self._take(value)
        return ended

    def finish(self) -> Message | None:
        """The message so far, which the end of a file may have cut short."""
        message, self._message, self._open, self._flow = self._message, {}, [], ""
        self._parents = set()
        return message or None

    def _enter(self, column: int, key: str | None) -> None:
        """Opens a key, or else the next item of a list."""
        stack, index = self._open, 0
        while stack and (stack[-1][0] >= column or len(stack) > _DEEPEST):
            closed = stack.pop()
            index = closed[1] + 1 if closed[0] == column else 0
        name = key or str(index)
        stack.append((column, index, f"{stack[-1][2]}.{name}" if stack else name))

    def _take(self, value: str) -> None:
        path, self._flow = [path for *_, path in self._open[-1:]], ""
        if value[0] not in "[{":
            self._set(path, value)
        elif value.count("[") + value.count("{") > value.count("]") + value.count("}"):
            self._flow = value if len(value) < _LONGEST_LINE else ""
        else:
            self._take_flow(path, value)

    def _take_flow(self, path: list[str], text: str) -> None:
        inner: list[str] = []
        for token in _FLOW.findall(text):
            if token in ("[", "{"):
                inner.append("0" if token == "[" else "")
            elif not inner or len(inner) > _DEEPEST:
                return
            elif token in ("]", "}"):
                inner.pop()
            elif token == ",":
                inner[-1] = str(int(inner[-1]) + 1) if inner[-1].isdecimal() else ""
            elif token.endswith(": "):
                inner[-1] = token[:-2]
            else:
                self._set(path + inner, token)

    def _set(self, path: list[str], text: str) -> None:
        if len(self._message) < _MOST_VALUES:
            try:
                self._message[".".join(path)] = float(text)
            except ValueError:
                self._message[".".join(path)] = text.strip("'\" ")
