"""A stored result is reused only while the code that made it is unchanged."""

import shutil
import sys

import pytest

from tests.support import TINY, glide_bench, records, run_on_garden, write_files

EDGES = "EDGES = [('rain', 'wet')]\n"
HERE = "import sys\nfrom pathlib import Path\nHERE = Path(__file__).parent\n"
# Each has the file that is edited last.
WAYS = {
    "partial": {"m.py": f"from functools import partial\n{EDGES}learn = partial(lambda table, n: EDGES[:n], n=4)"},
    "wraps": {
        "core.py": "def fit(table):\n    return []\n",
        "m.py": f"import functools, core\n{EDGES}learn = functools.wraps(core.fit)(lambda table: EDGES)",
    },
    "package": {
        "m.py": "import sub.deep\nlearn = lambda table: sub.EDGES",
        "sub/deep.py": "",
        "sub/__init__.py": EDGES,
    },
    "path in the body": {
        "m.py": f"{HERE}def learn(table):\n sys.path.insert(0, str(HERE / 'lib'))\n return __import__('helper').EDGES",
        "lib/helper.py": EDGES,
    },
    "exec": {
        "m.py": f"{HERE}def learn(table):\n exec((HERE / 'part.py').read_text(), globals())\n return EDGES",
        "part.py": EDGES,
    },
    "child process": {
        "m.py": f"{HERE}from subprocess import check_output\n"
        "learn = lambda table: eval(check_output([sys.executable, HERE / 'x.py']))",
        "x.py": "import far\nprint(far.EDGES)",
        "far.py": EDGES,
    },
}


def errors():
    return [record["metrics"]["shd"] for record in sorted(records("out"), key=lambda record: record["finished"])]


def edit(path):
    """It keeps the size of the file, which Python's own cache would not notice within a second."""
    path.write_text(path.read_text().replace("'rain', 'wet'", "'wet', 'rain'"))


@pytest.mark.parametrize("files", WAYS.values(), ids=WAYS)
def test_an_edit_to_any_file_that_was_loaded_repeats_the_run(garden, files):
    write_files(garden, files)
    assert run_on_garden(m="m.py:learn").returncode == 0
    copies = {path.name for path in (garden / "out/sources").rglob("*.py")}
    assert copies == {name.rpartition("/")[2] for name in files}
    edited = garden / list(files)[-1]
    edited.write_text(f"# A comment.\n{edited.read_text()}")
    assert "0 to do" in run_on_garden(m="m.py:learn").stderr
    edit(edited)
    assert "1 to do" in run_on_garden("reuse=[out]", "out=other", "dry_run=true", m="m.py:learn").stdout
    run_on_garden(m="m.py:learn")
    assert errors() == [3, 4] and len({record["method"]["version"] for record in records("out")}) == 2


def test_a_file_of_settings_counts_and_is_not_copied_and_what_a_fit_writes_does_not_count(garden):
    source = f"{HERE}def learn(table):\n    open('log.txt', 'a').write(open('log.txt').read() + '.')\n"
    files = {"m.py": f"{source}    return eval((HERE / 'edges.txt').read_text())", "edges.txt": "[('rain', 'wet')]"}
    write_files(garden, files | {"log.txt": ""})
    run_on_garden(m="m.py:learn")
    assert "0 to do" in run_on_garden(m="m.py:learn").stderr and not list((garden / "out").rglob("*.txt"))
    assert "It loaded edges.txt" in glide_bench("verify", "out", "--run-code").stdout
    edit(garden / "edges.txt")
    run_on_garden(m="m.py:learn")
    assert errors() == [3, 4]


@pytest.mark.parametrize(
    ("command", "files"),
    [
        (
            f"{sys.executable} p.py",
            {"p.py": "import sys, h\nopen(sys.argv[2], 'w').write(h.E)", "h.py": "E = 'rain -> wet'"},
        ),
        ("sh p.sh", {"p.sh": '. "$(dirname "$0")"/h.sh\necho "$E" > "$2"\n', "h.sh": "E='rain -> wet'"}),
    ],
    ids=["python", "shell"],
)
def test_the_files_that_a_program_loads_count_and_are_copied(garden, command, files):
    write_files(garden, files)
    settings = ["methods=[m]", f"method.m.command={command} {{table}} {{graph}}"]
    assert run_on_garden(*settings).returncode == 0
    helper = garden / list(files)[-1]
    helper.write_text(helper.read_text().replace("wet", "fall"))
    run_on_garden(*settings)
    assert errors() == [3, 5] and "0 to do" in run_on_garden(*settings).stderr
    assert glide_bench("verify", "out", "--run-code").stdout == "2 of 2 graphs are identical.\n"


@pytest.mark.parametrize(
    "source", ["import lib\nlearn = lambda table: lib.EDGES", "learn = lambda table: __import__('lib').EDGES"]
)
def test_a_library_counts_by_its_version_and_is_not_copied(garden, monkeypatch, source):
    def install(version):
        shutil.rmtree(garden / "installed", ignore_errors=True)
        info = {"METADATA": f"Name: lib\nVersion: {version}\n", "RECORD": "lib.py,,\n"}
        write_files(
            garden / "installed", {"lib.py": EDGES} | {f"lib-{version}.dist-info/{k}": v for k, v in info.items()}
        )

    write_files(garden, {"m.py": source})
    install("1.0")
    monkeypatch.syspath_prepend(garden / "installed")
    monkeypatch.setenv("PYTHONPATH", str(garden / "installed"))
    run_on_garden(m="m.py:learn")
    assert records("out")[0]["code"]["libraries"]["lib"] == "1.0" and not list((garden / "out").rglob("lib.py"))
    assert "0 to do" in run_on_garden("dry_run=true", m="m.py:learn").stdout
    install("1.1")
    assert "1 to do" in run_on_garden("dry_run=true", m="m.py:learn").stdout


def test_a_report_keeps_apart_two_folders_whose_fits_opened_other_code(garden):
    write_files(garden, {"m.py": "learn = lambda table: [(0, 1)] * __import__('h').N"})
    for seed in (0, 1):
        write_files(garden, {"h.py": f"N = {seed}"})
        settings = ["methods=[m]", "method.m.function=m.py:learn", f"first_seed={seed}", "metrics=[shd]", "shard=0/1"]
        glide_bench("run", *TINY, *settings, f"out={seed}")
    assert glide_bench("report", "0", "1").stdout.count("m (version") >= 2
