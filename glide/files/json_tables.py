"""Tables in JSON."""

import json
import re
from pathlib import Path
from typing import Any

import pandas as pd

from glide.errors import InputError
from glide.files.formats import with_names
from glide.files.layout import clean_name
from glide.files.nested import load_json


def read_json(text: str, path: Path) -> pd.DataFrame | None:
    """Any layout of pandas' `to_json`, a list of records under one key, or JSON Lines. None if it is not JSON."""
    if not re.match(r'\s*(\[\s*[\[{\]]|\{\s*["}])', text):
        return None
    try:
        try:
            content = load_json(text, path)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            content = [load_json(line, path) for line in text.split("\n") if line.strip()]
        return with_names(_json_table(content)).rename(columns=lambda name: clean_name(str(name)))
    except InputError:
        raise
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(
            f"{path} is not a table in JSON ({error}). Write it as a list with an object for each row."
        ) from None


def _json_table(content: Any) -> pd.DataFrame:
    if isinstance(content, list):
        has_header = content and isinstance(content[0], list) and all(isinstance(cell, str) for cell in content[0])
        if has_header and not set(content[0]) & {cell for row in content[1:] for cell in row if isinstance(cell, str)}:
            return pd.DataFrame(content[1:], columns=content[0])
        return pd.DataFrame(content)
    if isinstance(content.get("columns"), list) and "data" in content:
        return pd.DataFrame(content["data"], columns=content["columns"])
    records = [value for value in content.values() if isinstance(value, list) and value and isinstance(value[0], dict)]
    if len(records) == 1:
        return pd.DataFrame(records[0])
    frame = pd.DataFrame(content)
    is_by_row = all(map(str.isdecimal, content)) and not all(str(label).isdecimal() for label in frame.index)
    return frame.T.infer_objects() if is_by_row else frame
