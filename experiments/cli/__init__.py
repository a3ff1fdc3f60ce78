"""The command line. Each command imports what it needs when it runs, so that `--help` and `list` answer at once."""

import os
import sys

from experiments.cli import commands, table_commands  # noqa: F401  (each adds its commands to the app)
from experiments.cli.app import app
from experiments.cli.startup import prepare_process
from glide.errors import InputError


def main() -> None:
    # Names may hold any character, whatever the locale.
    sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    try:
        prepare_process()
        app(prog_name="glide-bench")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: The machine ran out of memory. Use fewer rows or columns.", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        place = os.fsdecode(error.filename) if isinstance(error.filename, str | bytes) else "a file"
        print(f"Error: Cannot use {place}: {error.strerror or error}. Check the path and free space.", file=sys.stderr)
        sys.exit(2)
