from datagen.spec import DataSpec
from experiments.analysis.ablation import paired_differences
from experiments.analysis.frames import runs_frame
from experiments.store.record import Machine, Record, StoredMethod


def run(method, version, nodes, seed, errors, data_version=1):
    return Record(
        status="ok",
        seconds=1.0,
        metrics={"cpdag_shd": errors, "shd": errors},
        key=repr((method, version, nodes, seed, data_version)),
        **dict.fromkeys(("experiment", "title", "layout", "command"), "any"),
        data=DataSpec("er", "linear", nodes, nodes),
        data_version=data_version,
        seed=seed,
        method=StoredMethod(method, method, str(version), {}, {}),
        machine=Machine("any", 1, {}),
        finished=str(version),
        track=f"{nodes} nodes",
    )


def test_a_case_of_an_earlier_version_keeps_its_pairs():
    runs = [run("whole", 2, 10, seed, 1) for seed in range(3)] + [run("without", 2, 10, 0, 4)]
    runs += [run("whole", 1, 20, 0, 2), run("without", 1, 20, 0, 9)]
    pairs = paired_differences(runs_frame(runs))
    assert dict(zip(pairs["track"], pairs["errors"], strict=True)) == {"10 nodes": 3, "20 nodes": 7}


def test_a_variant_is_never_paired_with_another_version_of_the_whole():
    runs = [run("whole", version, 10, seed, version) for seed in range(3) for version in (1, 2)]
    runs += [run("old", 1, 10, 0, 50), run("without", 1, 10, 0, 9), run("without", 2, 10, 0, 5)]
    assert paired_differences(runs_frame(runs))["errors"].tolist() == [3]


def test_a_variant_is_never_paired_with_the_whole_on_another_version_of_the_data():
    runs = [run("whole", 1, 10, seed, 1, data_version=2) for seed in range(3)]
    runs += [run("without", 1, 10, 0, 9), run("without", 1, 10, 1, 5, data_version=2)]
    assert paired_differences(runs_frame(runs))["errors"].tolist() == [4]
