"""Any program that reads a table and writes a graph, as a method. No shell is involved."""

import json
import os
import re
import subprocess
import tempfile
import threading
from collections import deque
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from baselines.adapters.descendants import kill_marked, new_mark
from baselines.adapters.own_graph import own_graph
from baselines.protocol import Context, Method
from glide.errors import InputError
from glide.files.thresholds import Reading
from glide.graph import Graph

FILES = ("table", "graph", "sites", "targets")
OF_CONTEXT = ("seed", "threads", "device")
_BYTES_QUOTED = 300
# Doubled braces stand for themselves, as in `{{x}}`. So do braces around anything but a name.
_PLACEHOLDER = re.compile(r"\{(\{[A-Za-z_]\w*\}|[A-Za-z_]\w*)\}")


def placeholders(words: Sequence[str]) -> set[str]:
    return {name for word in words for name in _PLACEHOLDER.findall(word) if not name.startswith("{")}


def as_method(words: Sequence[str], reading: Reading, data: tuple[str, ...], takes_gaps: bool) -> Method:
    def fit(table: pd.DataFrame, parameters: Mapping[str, Any], context: Context) -> Graph:
        with tempfile.TemporaryDirectory(dir=context.scratch) as folder:
            files = {name: Path(folder, f"{name}.csv") for name in FILES}
            _write_inputs(table, context, files)
            values = files | {name: getattr(context, name) for name in OF_CONTEXT} | dict(parameters)
            _run([_filled(word, values) for word in words])
            if not files["graph"].is_file():
                raise InputError(f"{words[0]} ended without writing a graph. Have it write to the path {{graph}}.")
            return own_graph(files["graph"], list(table.columns), reading)

    return Method(fit, str(reading.returns), dict, data, takes_sites=True, takes_gaps=takes_gaps)


def _filled(word: str, values: Mapping[str, Any]) -> str:
    """In one pass, so that a value is never searched for placeholders."""

    def text(match: re.Match[str]) -> str:
        value = match[1] if match[1].startswith("{") else values[match[1]]
        return str(value) if isinstance(value, str | Path) else json.dumps(value)

    return _PLACEHOLDER.sub(text, word)


def _write_inputs(table: pd.DataFrame, context: Context, files: Mapping[str, Path]) -> None:
    """Categories are written as c0, c1 and so on, so that no program takes them for numbers.

    A missing one is NA, since R takes a blank among words for a category.
    """
    import pyarrow.csv  # ten times as fast as pandas, and the writing counts towards the method's time

    columns = {
        str(name): ("c" + series.cat.codes.astype(str)).where(series.notna(), "NA")
        if isinstance(series.dtype, pd.CategoricalDtype)
        else series
        for name, series in table.items()
    }
    pyarrow.csv.write_csv(pyarrow.Table.from_pandas(pd.DataFrame(columns), preserve_index=False), files["table"])
    pd.DataFrame({"site": [0] * len(table) if context.sites is None else context.sites}).to_csv(
        files["sites"], index=False
    )
    targets = [(site, column) for site, columns in (context.targets or {}).items() for column in columns]
    pd.DataFrame(targets, columns=["site", "target"]).to_csv(files["targets"], index=False)


def _run(arguments: list[str]) -> None:
    """However this ends, nothing that the program started is left."""
    mark, last_pieces = new_mark(), deque[bytes](maxlen=_BYTES_QUOTED)
    try:
        program = subprocess.Popen(
            arguments, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=os.environ | mark
        )
    except OSError as error:
        raise InputError(f"Cannot start {arguments[0]}: {error.strerror}. Check the command.") from None

    def keep_the_end() -> None:
        assert program.stdout
        with program.stdout as output:
            while piece := os.read(output.fileno(), 1 << 16):
                last_pieces.append(piece[-_BYTES_QUOTED:])

    (reader := threading.Thread(target=keep_the_end, daemon=True)).start()
    try:
        code = program.wait()
    finally:
        program.kill()
        kill_marked(mark)
    if code:
        reader.join(1)  # a child that escaped may hold the pipe open
        last_words = " ".join(b"".join(last_pieces.copy())[-_BYTES_QUOTED:].decode(errors="replace").split())
        how = f"signal {-code}" if code < 0 else f"exit code {code}"
        raise InputError(f"{Path(arguments[0]).name} ended with {how}. The end of its output: {last_words}")
