"""The graph of a Bayesian network in BIF, DSC, Hugin's NET, XMLBIF or GeNIe's XDSL.

Only the structure is read. pgmpy's readers take seconds to import, and minutes over the tables of a large network.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from glide.errors import InputError
from glide.files.named_graph import NamedGraph

# Of each format: its comments, the word that declares a variable, and the one that gives a variable's parents.
_BLOCKS = {
    "BIF": (r"//[^\n]*|/\*.*?\*/", "variable", "probability"),
    "DSC": (r"//[^\n]*|/\*.*?\*/", "node", "probability"),
    "NET": (r'"(?:\\.|[^"\\])*"|%[^\n]*', "node", "potential"),
}


def network_from_blocks(text: str, form: str, path: Path) -> NamedGraph:
    comments, declaration, table = _BLOCKS[form]
    text = re.sub(comments, "", text, flags=re.DOTALL)
    names = [name.strip('"') for name in re.findall(rf'\b{declaration}\s+("[^"]*"|[^\s{{]+)\s*\{{', text)]
    heads = re.findall(rf"\b{table}\s*\(([^)]*)\)", text)
    families = [[name.strip('"') for name in re.findall(r'"[^"]*"|[^\s,|]+', head)] for head in heads]
    return _network(names, families, form, path)


def network_from_xml(text: str, root_name: str, path: Path) -> NamedGraph:
    if root_name.upper() not in ("BIF", "SMILE"):
        raise InputError(
            f"{path} is XML with the root <{root_name}>, which is not GraphML, GEXF, XMLBIF or XDSL. Save the graph in "
            "one of those, or give its edges as CSV."
        )
    form = "XDSL" if root_name.upper() == "SMILE" else "XMLBIF"
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"{path} is not valid {form} ({error}). Save it again.") from None
    if form == "XDSL":
        families = [[node.get("id", ""), *node.findtext("parents", "").split()] for node in root.iterfind("nodes/*")]
        return _network([family[0] for family in families], families, form, path)

    def texts(element: ElementTree.Element, place: str) -> list[str]:
        return [(found.text or "").strip() for found in element.iterfind(place)]

    tables = [*root.iter("DEFINITION"), *root.iter("PROBABILITY")]
    families = [[*texts(table, "FOR"), *texts(table, "GIVEN")] for table in tables]
    return _network(texts(root, ".//VARIABLE/NAME"), families, form, path)


def _network(names: Sequence[str], families: Sequence[Sequence[str]], form: str, path: Path) -> NamedGraph:
    """Each family is a variable and then its parents."""
    has_each_once = sorted(family[0] for family in families if family) == sorted(names)
    if not names or not has_each_once or {name for family in families for name in family} - set(names):
        raise InputError(f"{path} is not whole {form}: each variable needs one block of probabilities. Save it again.")
    return NamedGraph.of(names, ((parent, "->", family[0]) for family in families for parent in family[1:]))
