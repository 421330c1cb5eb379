"""Turn YAML 1.2 text into a document."""

import re
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.reader import ReaderError

from lpcsweep.errors import InputError
from lpcsweep.inputs.config.document import TOO_DEEP, Node, Pairs
from lpcsweep.limits import MAX_YAML_ALIASES, MAX_YAML_DEPTH, MAX_YAML_VALUES

# The core schema of YAML 1.2. Longer integers are read as floats, which may be infinite.
_INTEGER = re.compile(r"[-+]?[0-9]{1,30}")
_BASED_INTEGER = re.compile(r"0x[0-9a-fA-F]{1,30}|0o[0-7]{1,30}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(inf|nan)", re.IGNORECASE)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_BRACKET_RUN = re.compile(rf"^[^#\n]*?[\[{{]{{{MAX_YAML_DEPTH + 1}}}", re.MULTILINE)
_NUMBER_TAGS = ("tag:yaml.org,2002:float", "tag:yaml.org,2002:int")


def parse_yaml(text: str, name: str) -> Node:
    """The one document in `text`. The limits apply as it is read, and aliases are not copied."""
    text = text.replace("\xa0", " ").replace("\u2212", "-")  # as pasted from a web page or paper
    if brackets := _BRACKET_RUN.search(text):  # the parser takes quadratic time to get past these
        line = text.count("\n", 0, brackets.start()) + 1
        raise InputError(f"{name}, line {line}: {TOO_DEEP}")
    try:
        return _Composer(YAML(typ="safe", pure=True).parse(text), name).document()
    except MarkedYAMLError as error:
        raise InputError(_syntax_message(error, text, name)) from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{name}, line {line}: YAML allows no control characters") from None
    except InputError:
        raise
    except (AssertionError, OverflowError, ValueError):  # an unknown %YAML version or \U escape
        raise InputError(f"{name} is not valid YAML 1.2") from None


class _Composer:
    """Builds nodes from the parser's events, and counts them against the limits."""

    def __init__(self, stream: Iterator[Any], name: str) -> None:
        self._stream = stream
        self._name = name
        self._anchors: dict[str, tuple[Node, int]] = {}  # with the number of values in each
        self._values = 0
        self._aliases = 0

    def document(self) -> Node:
        nodes = (event for event in self._stream if isinstance(event, events.NodeEvent))
        first = next(nodes, None)
        root = None if first is None else self._node(first, depth=1)
        if root is None or root.value is None:
            raise InputError(f"{self._name} is empty: a config needs at least N, c and T")
        for event in nodes:
            if getattr(event, "value", None) != "":  # a closing "---" starts an empty document
                raise self._error(event, "a config is one YAML document, and a second starts here")
        return root

    def _node(self, event: Any, depth: int) -> Node:
        if isinstance(event, events.AliasEvent):
            return self._alias(event)
        before = self._values
        self._count(event, 1)
        if isinstance(event, events.ScalarEvent):
            node = Node(self._scalar(event), self._place(event))
        else:
            node = Node(self._collection(event, depth), self._place(event))
        if event.anchor:
            self._anchors[event.anchor] = node, self._values - before
        return node

    def _collection(self, start: Any, depth: int) -> list[Node] | Pairs:
        if depth > MAX_YAML_DEPTH:
            raise self._error(start, TOO_DEEP)
        children = []
        while not isinstance(event := next(self._stream), events.CollectionEndEvent):
            children.append(self._node(event, depth + 1))
        if isinstance(start, events.MappingStartEvent):
            return Pairs(zip(children[0::2], children[1::2], strict=True))
        return children

    def _scalar(self, event: Any) -> Any:
        if event.tag is None:
            return event.value if event.style else _plain_scalar(event.value)
        if event.tag in _NUMBER_TAGS:
            return _plain_scalar(event.value)
        raise self._error(event, "a config takes no YAML tags such as !name")

    def _alias(self, event: Any) -> Node:
        self._aliases += 1
        if self._aliases > MAX_YAML_ALIASES:
            raise self._error(event, f"too many aliases; the limit is {MAX_YAML_ALIASES}")
        if event.anchor not in self._anchors:
            raise self._error(event, f"the alias *{event.anchor} has no complete anchor before it")
        node, size = self._anchors[event.anchor]
        self._count(event, size)
        return Node(node.value, self._place(event))

    def _count(self, event: Any, values: int) -> None:
        self._values += values
        if self._values > MAX_YAML_VALUES:
            raise self._error(
                event,
                f"too many values; the limit is {MAX_YAML_VALUES:,} with aliases expanded, "
                "so use ranges and matrix files",
            )

    def _place(self, event: Any) -> str:
        return f"{self._name}, line {event.start_mark.line + 1}"

    def _error(self, event: Any, message: str) -> InputError:
        return InputError(f"{self._place(event)}: {message}")


def _plain_scalar(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _BASED_INTEGER.fullmatch(text):
        return int(text, 0)
    if _FLOAT.fullmatch(text):
        return float(text)
    if _NOT_FINITE.fullmatch(text):
        return float(text.replace(".", ""))
    return text


def _syntax_message(error: MarkedYAMLError, text: str, name: str) -> str:
    problem = " ".join(str(error.problem or error.context).split())
    if "'\\t'" in problem:
        problem = "use spaces here, not a tab"
    mark = error.problem_mark or error.context_mark
    if error.context_mark and error.context_mark.line != mark.line:
        problem += f" ({error.context} from line {error.context_mark.line + 1})"
    line = min(mark.line, text.rstrip().count("\n")) + 1
    return f"{name}, line {line}: not valid YAML: {problem}"
