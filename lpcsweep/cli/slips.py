"""Common slips on the command line, and what was probably meant."""

import re
from collections.abc import Sequence
from typing import Any

from lpcsweep.errors import InputError, listed, shown

_MEANT = {
    **dict.fromkeys(("-n", "--n", "--N", "--size"), "-N"),
    **dict.fromkeys(("-t", "--t", "--T", "--temp", "--temperature"), "-T"),
    **dict.fromkeys(("-C", "--c", "--C"), "-c"),
    **dict.fromkeys(("-s", "-S", "--S"), "--entropy"),
}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.I)


def one_value(flag: str, texts: Sequence[str], kind: type) -> Any:
    """The value of an option that takes one number or one file."""
    if len(set(texts)) > 1:
        given = " ".join(f"{flag} {text}" for text in texts)
        raise InputError(
            f"{given}: {flag} is repeated, but {_several(flag, list(map(str, texts)))}"
        )
    try:
        return kind(texts[0])
    except ValueError:
        wanted = "a whole number" if kind is int else "a number"
        advice = _advice(flag, texts[0], kind)
        raise InputError(f"{flag} needs {wanted}, not {shown(texts[0])}{advice}") from None


def mistyped_flag(error: Any, arguments: Sequence[str]) -> str | None:
    """A message, if the parser's error is an unknown option that stands for one that exists."""
    name, context = getattr(error, "option_name", ""), getattr(error, "ctx", None)
    flags = [flag for option in context.command.params for flag in option.opts] if context else []
    if _MEANT.get(name) not in flags:
        return None
    place = next((i for i, word in enumerate(arguments) if word.startswith(name)), len(arguments))
    attached = "".join(arguments[place : place + 1]).removeprefix(name).lstrip("=")
    value = attached or "".join(arguments[place + 1 : place + 2])
    return f"no such option: {name} {value}; did you mean {_MEANT[name]} {value}?"


def _advice(flag: str, text: str, kind: type) -> str:
    if kind is float and re.fullmatch(r"[-+]?\d*,\d+([eE][-+]?\d+)?", text):
        return f"; use a decimal point, as in {flag} {text.replace(',', '.')}"
    parts = re.split(r"\s*[,;\s]\s*", text.strip("[]{}() "))
    if len(parts) > 1 and all(map(_NUMBER.fullmatch, parts)):
        return f"; {_several(flag, parts)}"
    if re.fullmatch(r"-?[\d.]+((:|-|\.\.)-?[\d.]+){1,2}", text):
        return "; a range goes in a config for lpcsweep sweep, which lpcsweep init starts"
    if flag == "-c" and re.search(r"/|\.[A-Za-z]\w*$", text):
        return f"; for a matrix use --correlation {text}, and for a recording --samples {text}"
    return ""


def _several(flag: str, values: list[str]) -> str:
    if flag in ("--energy", "--feature", "--sparsity"):
        return "it takes one value, in a sweep too"
    key = "S" if flag == "--entropy" else flag.lstrip("-")
    entry = f"{key}: [{listed(values)}]"
    return f"it takes one value; for several, put '{entry}' in a config and run lpcsweep sweep"
