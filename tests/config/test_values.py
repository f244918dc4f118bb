"""Parameters are read as people type them, and no other key changes its meaning."""

import pytest

from pullback.config.loader import dump_yaml, load_config, parse_value
from pullback.config.method import MethodConfig


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("[None, 'None', none, null]", [None, "None", "none", None]),
        ("[2^-5, 10^3, 2**3, -2^2, 2^(-1), 4^0.5, 1e-3]", [0.03125, 1000, 8, -4, 0.5, 2.0, 0.001]),
        ("2^-2..2^1", [0.25, 0.5, 1.0, 2.0]),
        ("[0, 2^4 .. 2^2, 10^-2..10^-1]", [0, 16, 8, 4, 0.01, 0.1]),
        ("[[1..3], 2^70]", [[1, 2, 3], 2.0**70]),
        ("['2^3', \"2^1..2^2\", x^2, 1.2.3]", ["2^3", "2^1..2^2", "x^2", "1.2.3"]),
    ],
)
def test_values_and_their_types(text, value):
    assert repr(parse_value(text)) == repr(value)
    assert repr(parse_value(dump_yaml({"key": value}))["key"]) == repr(value)


@pytest.mark.parametrize(
    "text", ["2^x", "2^1..3^2", "2^0.5..2^2", "0.1..0.5", "1..99999", "10^999", "0^-1", "2^1...2^3"]
)
def test_a_slip_in_a_power_is_never_taken_for_text(text):
    with pytest.raises(ValueError, match="put it in quotes"):
        parse_value(text)


def test_only_parameters_are_read_so(project):
    path = project.write(
        "m.yaml",
        """\
        label: None
        latex_label: 2^k
        regressor: a.B
        params: {depth: None, name: 'None', inner: {C: 2^3}}
        dataset_params: {wine: {C: 2^-1}}
        search: {C: 2^0..2^2, depth: [None, 3]}
        """,
    )
    config = load_config(path, MethodConfig)
    assert (config.label, type(config.label), config.latex_label) == ("None", str, "2^k")
    assert config.params == {"depth": None, "name": "None", "inner": {"C": 8}}
    assert config.dataset_params == {"wine": {"C": 0.5}}
    assert config.search == {"C": [1, 2, 4], "depth": [None, 3]}
