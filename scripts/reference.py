"""Adds runs to results/reference, and writes its pages and the tables of results in the docs.

    scripts/reference.py [--publish-only | --docs-only] [--tables DIR] [experiment=NAME …] [KEY=VALUE …]

Only the runs that the reference lacks are done: those that are new, and those whose method or data has a new version.
They are stored in results/reference-runs and resume like any sweep. Settings such as n_jobs go to every run.
"""

import argparse
import sys
from pathlib import Path

from experiments.store.folder import Store, reference_folder
from glide.errors import InputError

from upkeep.manual import generated_pages
from upkeep.reference.doc_tables import stale_pages
from upkeep.reference.pages import write_pages
from upkeep.reference.sweeps import SWEEPS
from upkeep.reference.updating import add_runs, run_sweeps, unbundled_sweeps

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("settings", nargs="*")
    parser.add_argument("--publish-only", action="store_true", help="run nothing; publish what is stored")
    parser.add_argument("--docs-only", action="store_true", help="only write the generated parts of the docs")
    parser.add_argument("--tables", type=Path, metavar="DIR", help="a folder with the tables that are not bundled")
    parser.add_argument("--runs", type=Path, metavar="DIR", default=ROOT / "results/reference-runs")
    options, reference = parser.parse_args(), Store(reference_folder())
    wanted = [setting for setting in options.settings if setting.startswith("experiment=")]
    sweeps = unbundled_sweeps(options.tables) if options.tables else []
    sweeps += [sweep for sweep in SWEEPS if not options.docs_only and (not wanted or sweep.split()[0] in wanted)]
    if not options.publish_only:
        run_sweeps(sweeps, reference, options.runs, [setting for setting in options.settings if setting not in wanted])
    if sweeps:
        print(f"{add_runs(reference, sorted(options.runs.glob('*')))} runs were added.")
    if not options.docs_only:
        write_pages(reference.folder, [setting.removeprefix("experiment=") for setting in wanted])
    for page, text in (stale_pages(ROOT) | generated_pages(ROOT)).items():
        page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
