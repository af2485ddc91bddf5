"""Traffic gives the same result in whichever form a notebook holds it."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import selfsim

pytestmark = pytest.mark.filterwarnings("ignore::selfsim.SelfsimWarning")

COUNTS = np.random.default_rng(1).poisson(20, 512)


@pytest.fixture(scope="module")
def expected():
    return selfsim.analyze(COUNTS.astype(float))


@pytest.fixture(scope="module")
def requests():
    random = np.random.default_rng(2)
    return {
        "time": np.cumsum(random.exponential(0.01, 3000)),
        "size": random.integers(64, 1500, 3000),
        "user_name": random.choice(["Zoë", "$as", "a,b"], 3000),
        "reply_tokens": random.integers(1, 9, 3000),
    }


FORMS = {
    "int64": COUNTS,
    "uint8, which is no file": COUNTS.astype(np.uint8),
    "big-endian float32": COUNTS.astype(">f4"),
    "every other value": np.repeat(COUNTS, 2)[::2],
    "reversed": COUNTS[::-1].copy()[::-1],
    "one column": COUNTS[:, None],
    "list": COUNTS.tolist(),
    "tuple of NumPy scalars": tuple(COUNTS),
    "objects": COUNTS.astype(object),
    "masked array": np.ma.array(COUNTS),
    "Series": pd.Series(COUNTS, index=COUNTS),
    "nullable Series": pd.Series(COUNTS, dtype="Int64"),
    "DataFrame": pd.DataFrame({"count": COUNTS}),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_series_in_any_form(expected, form):
    assert selfsim.analyze(FORMS[form])["hurst"] == expected["hurst"]


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_an_index_of_times_gives_the_interval(zone):
    series = pd.Series(COUNTS, pd.date_range("2024-01-01", periods=512, freq="5min", tz=zone))
    options = {"utilization": 0.9, "seed": 1, "count": "packets"}
    assert selfsim.queue(series, **options)["results"] == selfsim.queue(COUNTS, interval=300, **options)["results"]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([1, None, 3], "(?s)row 2: .*`missing`"),
        (np.ma.array([1, 2, 3], mask=[0, 1, 0]), "(?s)row 2: .*`missing`"),
        (pd.Series([1, None, 3], dtype="Int64"), "(?s)row 2: .*`missing`"),
        ([], "empty"),
        (np.ones(9) * 1j, "complex"),
        (5, "not 5"),
        (None, "not None"),
        (np.array(["a", "b"]), "cannot be read"),
        (np.ones((3, 3, 3)), "shape"),
        ({"time": [1, 2], "size": [1]}, r"time \(2,\), size \(1,\)"),
    ],
)
def test_what_is_no_traffic_is_refused(values, words):
    with pytest.raises(selfsim.SelfsimError, match=words) as raised:
        selfsim.analyze(values)
    assert raised.value.code == "INVALID_INPUT"


@pytest.mark.parametrize("model", ["trains", "onoff"])
def test_generated_columns_go_back_in(command, model):
    command(f"generate {model} --duration 0.5s --seed 1 -o trace.msgpack")
    columns = selfsim.generate(model, duration=0.5, seed=1)
    for form in [columns, pd.DataFrame(columns)]:
        assert selfsim.tail(form)["hill"] == command("tail trace.msgpack")["hill"]


def test_a_table_is_read_by_its_headings_as_its_file_is(requests):
    dates = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.round(requests["time"] * 1e6), "us")
    table = pd.DataFrame({"timestamp": dates, "bytes": requests["size"], "user": requests["user_name"]})
    table.to_csv("table.csv", index=False)
    for options in [{}, {"where": "user=Zoë"}]:
        of_file = selfsim.queue("table.csv", link="1Mbps", **options)
        for form in [table, pd.read_csv("table.csv")]:
            found = selfsim.queue(form, link="1Mbps", **options)
            assert found["input"]["packets"] == of_file["input"]["packets"]
            # Text and binary dates are rounded to seconds in different steps.
            assert found["results"][0]["meanDelay"] == pytest.approx(of_file["results"][0]["meanDelay"], rel=1e-9)


def test_packets_in_a_narrow_matrix_or_in_other_units(requests):
    time, size = np.round(requests["time"], 3), requests["size"]
    expected = selfsim.analyze({"time": time, "size": size}, bin="100.1ms")["n"]
    assert selfsim.analyze(np.column_stack([time, size]), bin="100.1ms")["n"] == expected
    nanoseconds = np.round(time * 1e9).astype(int) + 1_700_000_000 * 10**9
    assert selfsim.analyze({"time": nanoseconds, "size": size}, bin="100.1ms")["n"] == expected
    assert (
        selfsim.analyze(pd.DataFrame({"time": time * 1e3, "size": size}), time_unit="ms", bin="100.1ms")["n"]
        == expected
    )


def test_missing_values_can_be_skipped(expected):
    assert selfsim.analyze(np.append(COUNTS, np.nan), missing="skip")["hurst"] == expected["hurst"]


def test_marks_keep_their_names_and_their_text_through_a_twin(command, requests):
    twin = selfsim.fit(requests, verbatim=["user_name"])
    more = selfsim.generate(twin, kind="packets", duration=30, seed=1)
    assert set(more["user_name"]) == set(requests["user_name"])
    assert set(more["reply_tokens"]) == set(requests["reply_tokens"])
    Path("twin.json").write_text(json.dumps(twin))
    command("generate twin.json --kind packets --duration 30 --seed 1 -o more.csv")
    assert list(pd.read_csv("more.csv")["user_name"]) == list(more["user_name"])


def test_a_list_is_several_inputs(requests):
    queued = selfsim.queue([requests, {"type": "poisson", "rate": 100}], link="10Mbps", duration=5, seed=1)
    assert len(queued["traces"]) == 2
    compared = selfsim.compare(COUNTS, [{"traffic": COUNTS[::-1], "name": "reversed"}, COUNTS])
    assert [other["name"] for other in compared["others"]] == ["reversed", "trace 2"]


@pytest.mark.parametrize("paths", [1, 3])
def test_a_matrix_gives_a_result_for_each_row(paths):
    matrix = selfsim.generate("fgn", paths=paths, samples=256, seed=1)
    expected = [selfsim.analyze(row)["hurst"] for row in matrix]
    for form in [matrix, np.asfortranarray(matrix), matrix.tolist()]:
        assert [result["hurst"] for result in selfsim.analyze(form)] == expected
