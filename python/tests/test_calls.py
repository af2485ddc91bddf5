"""Each function gives what the command gives."""

import datetime
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import selfsim

pytestmark = pytest.mark.filterwarnings("ignore::selfsim.SelfsimWarning")

TRAINS = {"type": "trains", "load": 0.3}


def test_a_series_of_many_slices_is_the_commands(command):
    command("generate fgn --hurst 0.7 --samples 300000 --seed 1 -o noise.npy")
    noise = selfsim.generate({"type": "fgn", "hurst": 0.7}, samples=300_000, seed=1, slice=70_000, workers=2)
    np.testing.assert_array_equal(noise, np.load("noise.npy"))
    assert noise.flags.writeable


@pytest.mark.parametrize(("model", "flags"), [("fgn", {"samples": 100}), ("onoff", {"slots": 10_500, "bin": 1000})])
def test_paths_are_the_rows_of_a_matrix(command, model, flags):
    words = " ".join(f"--{name} {value}" for name, value in flags.items())
    command(f"generate {model} {words} --paths 5 --seed 1 --workers 2 -o paths.npy")
    np.testing.assert_array_equal(selfsim.generate(model, paths=5, seed=1, workers=2, **flags), np.load("paths.npy"))
    np.testing.assert_array_equal(list(selfsim.slices(model, paths=5, seed=1, **flags)), np.load("paths.npy"))


@pytest.mark.parametrize(
    ("model", "columns"),
    [
        ("onoff", {"state": "uint8", "duration": "float64"}),
        ("trains", {"time": "float64", "size": "uint32", "source": "uint32"}),
        ("flows", {"time": "float64", "source": "uint32", "destination": "uint32", "size": "float64"}),
    ],
)
def test_other_kinds_are_columns_whole_or_in_slices(command, model, columns):
    command(f"generate {model} --duration 0.2s --seed 1 -o trace.csv")
    written = np.genfromtxt("trace.csv", delimiter=",", names=True)
    whole = selfsim.generate(model, duration="0.2s", seed=1)
    parts = list(selfsim.slices(model, duration="0.2s", seed=1, slice="0.05s"))
    assert {name: cells.dtype for name, cells in whole.items()} == columns
    assert len(parts) > 1
    for name in columns:
        np.testing.assert_array_equal(np.concatenate([part[name] for part in parts]), whole[name])
    for name in written.dtype.names:
        np.testing.assert_allclose(whole[name], written[name], rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("name", "flags", "options"),
    [
        ("analyze", "--bin 1ms --from 0.1s", {"bin": "1ms", "from_": "0.1s"}),
        ("tail", "--k 100", {"k": 100}),
        ("fit", "--method counts --bin 1ms", {"method": "counts", "bin": "1ms"}),
        ("queue", "--utilization 0.5,0.7 --no-by-size", {"utilization": [0.5, 0.7], "by_size": False}),
        ("dimension", "--buffer 64KiB --loss 0.001", {"buffer": "64KiB", "loss": 1e-3}),
    ],
)
def test_a_path_gives_the_commands_json(command, name, flags, options):
    command("generate trains --duration 1s --seed 1 -o trace.msgpack")
    expected = command(f"{name} trace.msgpack {flags} {'-o twin.json' if name == 'fit' else ''}")
    assert getattr(selfsim, name)(Path("trace.msgpack"), **options) == expected


def test_models_run_on_threads_as_in_the_command(command):
    command("generate trains --duration 0.3s --seed 1 -o trace.msgpack")
    assert selfsim.compare("trace.msgpack", "poisson", seeds=3) == command("compare trace.msgpack poisson --seeds 3")
    expected = command("dimension trains --duration 0.2s --buffer 64KiB --loss 0.01 --replications 3 --seed 1")
    assert selfsim.dimension("trains", duration=0.2, buffer="64KiB", loss=0.01, replications=3, seed=1) == expected


@pytest.mark.parametrize("name", ["trace.parquet", "trace.csv.gz", "trace.pcap"])
def test_the_wheel_carries_what_each_reader_needs(command, name):
    command(f"generate trains --duration 0.2s --seed 1 -o {name}")
    assert selfsim.tail(name) == command(f"tail {name}")


def test_a_log_goes_to_standard_error(capfd):
    selfsim.generate("fgn", samples=200_000, slice=100_000, log_level="debug")
    assert "level" in json.loads(capfd.readouterr().err.splitlines()[0])


def test_a_model_is_a_dict_in_snake_case_or_a_file(command):
    command("generate onoff --max-burst 50 --slots 1e5 --bin 100 --seed 1 -o counts.npy")
    Path("model.json").write_text('{"type": "onoff", "maxBurst": 50}', encoding="utf-8-sig")
    for model in [{"type": "onoff", "max_burst": 50}, "model.json", Path("model.json")]:
        np.testing.assert_array_equal(selfsim.generate(model, slots=1e5, bin=100, seed=1), np.load("counts.npy"))


def test_options_take_numpy_values_and_times(command):
    command(f"generate arfima --ar 0.5,0.1 --samples 100 --seed {2**63 + 1} -o expected.npy")
    model = {"type": "arfima", "ar": np.array([0.5, 9, 0.1])[::2]}
    found = selfsim.generate(model, samples=np.int16(100), seed=np.uint64(2**63 + 1), workers=None)
    np.testing.assert_array_equal(found, np.load("expected.npy"))
    counts = selfsim.generate(TRAINS, duration=datetime.timedelta(seconds=0.1), bin=np.timedelta64(10, "us"))
    assert counts.shape == (10_000,)


@pytest.mark.parametrize(
    ("call", "code", "words"),
    [
        (lambda: selfsim.generate({"type": "onoff", "max_burst": -1}), "INVALID_OPTION", "`max_burst` must be"),
        (lambda: selfsim.generate("fgn", sampels=5), "INVALID_OPTION", "`sampels` is not known.*`log_level`"),
        (lambda: selfsim.generate("fgn", samples=np.nan), "INVALID_OPTION", "`samples` must be.*NaN"),
        (lambda: selfsim.generate("fgn", samples=len), "INVALID_OPTION", "builtin_function"),
        (lambda: selfsim.generate("fgn"), "INVALID_OPTION", "endless|length"),
        (lambda: selfsim.generate("fgn", samples=1e13), "INVALID_OPTION", "an array holds up to"),
        (lambda: selfsim.generate("absent.json"), "INVALID_INPUT", "absent.json"),
        (lambda: selfsim.analyze("absent.csv"), "INVALID_INPUT", "absent.csv"),
        (lambda: selfsim.analyze("-"), "INVALID_INPUT", "./-"),
        (lambda: selfsim.analyze(np.ones(99), from_=True), "INVALID_OPTION", "`from_` must be"),
    ],
)
def test_an_error_has_the_librarys_code_and_pythons_names(call, code, words):
    with pytest.raises(selfsim.SelfsimError, match=words) as raised:
        call()
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (copy.code, str(copy)) == (code, str(raised.value))


@pytest.mark.parametrize("whole", [selfsim.generate, lambda *model, **options: list(selfsim.slices(*model, **options))])
def test_a_traces_warnings_are_pythons(command, whole):
    expected = command("generate onoff --hurst 0.95 --slots 1e4 --seed 1 -o runs.csv")["warnings"]
    with pytest.warns(selfsim.SelfsimWarning) as caught:
        whole({"type": "onoff", "hurst": 0.95}, slots=1e4, seed=1)
    assert "`maxBurst`" in expected[0]
    assert [str(each.message) for each in caught] == [each.replace("maxBurst", "max_burst") for each in expected]
    assert caught[0].filename == __file__
