"""Background knowledge from YAML or from Tetrad's format."""

import re
from os import PathLike
from typing import Any, TypedDict

import yaml

from glide.errors import InputError, unknown
from glide.files.decoding import decode_beside_table
from glide.files.nested import check_yaml
from glide.files.unpacking import read_bytes

_KEYS = ("tiers", "forbidden", "required", "forbid_within")
_SECTIONS = ("addtemporal", "forbiddirect", "requiredirect")
_STATES_A_LAG = re.compile(r"(.*?)[ ,]+\(?(?:at )?lag[ =]*(\d+)\)?")

Edge = tuple[str, str] | tuple[str, str, int]


class KnowledgeFields(TypedDict):
    """The arguments of `glide.Knowledge`."""

    tiers: list[list[str]]
    forbidden: list[Edge]
    required: list[Edge]
    forbid_within: list[int]


def read_knowledge(path: str | PathLike[str], encoding: str | None = None) -> KnowledgeFields:
    text = decode_beside_table(read_bytes(path), path, encoding)
    if any(line.strip().lower() in ("/knowledge", *_SECTIONS) for line in text.split("\n")):
        return _from_tetrad(text, path)
    return _from_yaml(text, path)


def _from_yaml(text: str, path: object) -> KnowledgeFields:
    # YAML would take a wildcard at the start of an edge for an alias.
    text = re.sub(r"(?m)^(\s*-\s+)(\*[^'#\n]*->[^'#\n]*?)[ \t]*(?=#|$)", r"\1'\2' ", text)
    try:
        check_yaml(text, path)
        # Every scalar stays text: a column may be called `no`, `on` or `007`.
        content = yaml.load(text, Loader=_UniqueKeyLoader)
    except yaml.YAMLError as error:
        mend = " Put quotes around a name that starts with *." if "alias" in str(error) else ""
        raise InputError(
            f"{path} is neither valid YAML nor Tetrad knowledge: {' '.join(str(error).split())}{mend}"
        ) from None
    if not isinstance(content, dict):
        raise InputError(f"{path} should have the keys {', '.join(_KEYS)}, or start with /knowledge.")
    for key, value in content.items():
        if key not in _KEYS:
            raise unknown(f"key in {path}:", key, _KEYS)
        if value and not isinstance(value, list):
            raise InputError(f"In {path}, {key} must be a list.")

    def names(item: Any, what: str) -> list[str]:
        listed = [item] if isinstance(item, str) else item
        if not isinstance(listed, list) or not all(isinstance(name, str) for name in listed):
            raise InputError(f"In {path}, {str(item)[:80]!r} is not {what}.")
        return listed

    def edge(item: Any) -> Edge:
        what = "an edge. Write cause -> effect, or cause -> effect at lag 1, or [cause, effect]"
        if isinstance(item, str) and (stated := _STATES_A_LAG.fullmatch(item)):
            item = [*(end.strip() for end in re.split("--?>", stated[1])), stated[2]]
        ends = [end.strip() for end in re.split("--?>", item)] if isinstance(item, str) else names(item, what)
        if len(ends) == 3 and isinstance(item, list) and ends[2].isdecimal():
            return ends[0], ends[1], int(ends[2])
        if len(ends) != 2:
            raise InputError(f"In {path}, {str(item)[:80]!r} is not {what}.")
        return ends[0], ends[1]

    closed = names(content.get("forbid_within") or [], "a list of tier numbers")
    if not all(number.isdecimal() for number in closed):
        raise InputError(f"In {path}, forbid_within lists tiers by number, counted from 0.")
    return KnowledgeFields(
        tiers=[names(tier, "a tier. Write [name, name]") for tier in content.get("tiers", [])],
        forbidden=[edge(item) for item in content.get("forbidden", [])],
        required=[edge(item) for item in content.get("required", [])],
        forbid_within=[int(number) for number in closed],
    )


class _UniqueKeyLoader(yaml.BaseLoader):
    """YAML would silently keep only the last of two `forbidden:` lists."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        mapping = super().construct_mapping(node, deep)
        if len(mapping) < len(node.value):
            raise yaml.YAMLError("a key is repeated; merge its lists")
        return mapping


def _from_tetrad(text: str, path: object) -> KnowledgeFields:
    tiers: dict[int, list[str]] = {}
    closed = set()
    edges: dict[str, list[Edge]] = {"forbiddirect": [], "requiredirect": []}
    section = None
    for number, line in enumerate(text.split("\n"), start=1):
        words = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
        if not words or words[0].startswith(("//", "#")) or words[0].lower() == "/knowledge":
            continue
        if len(words) == 1 and words[0].lower() in _SECTIONS:
            section = words[0].lower()
        elif section == "addtemporal" and (tier := re.fullmatch(r"(\d+)(\*?)", words[0])):
            tiers.setdefault(int(tier[1]), []).extend(words[1:])
            if tier[2]:
                closed.add(int(tier[1]))
        elif section in edges and len(words) == 2:
            edges[section].append((words[0], words[1]))
        else:
            raise InputError(
                f"{path}, line {number}: cannot read {line.strip()[:60]!r}. Expected one of {', '.join(_SECTIONS)}; "
                "under the first a tier's number and its names, under the others a cause and an effect."
            )
    order = sorted(tiers)
    return KnowledgeFields(
        tiers=[tiers[number] for number in order],
        forbidden=edges["forbiddirect"],
        required=edges["requiredirect"],
        forbid_within=[i for i, number in enumerate(order) if number in closed],
    )
