"""Keeps the user's machine out of the text that a results folder holds."""

import os
import platform
import re
import sysconfig
from pathlib import Path

import glide

# Within quotes, a path may hold spaces.
_ABSOLUTE_PATH = re.compile(
    r"""(?<=")/[^\s"/][^"\n]*(?=")|(?<=')/[^\s'/][^'\n]*(?=')|(?<![^\s=\[,(])/[\w.][^\s'",\])]*"""
)
_SHORTEST_HOST_NAME = 4  # a shorter one would be found among ordinary words


def shown_path(path: str | Path) -> str:
    """From the working directory or from the folder of its library, and else by its name alone."""
    path = Path(path)
    if not path.is_absolute():
        return str(path)
    if len(parts := re.split(r"/(?:site|dist)-packages/", str(path))) > 1:
        return parts[-1]
    for folder in (Path.cwd(), Path(glide.__file__).parent.parent, Path(sysconfig.get_path("stdlib"))):
        if path.is_relative_to(folder) and folder.name:
            return str(path.relative_to(folder))
    return f".../{path.name}"


def anonymous(text: str) -> str:
    """Without absolute paths and the name of this host."""
    text = text.replace(f"{os.getcwd()}/", "") if " " in os.getcwd() else text
    text = _ABSOLUTE_PATH.sub(lambda match: shown_path(match[0]), text)
    for host in (platform.node(), platform.node().partition(".")[0]):
        if len(host) >= _SHORTEST_HOST_NAME:
            text = re.sub(rf"(?<![\w./-]){re.escape(host)}(?![\w/=-])", "HOST", text)
    return text
