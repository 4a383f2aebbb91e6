import json

import pytest

from ivdur.cli import main
from late.samples import fit, people


@pytest.fixture
def late(capsys, tmp_path):
    data = people().assign(high=lambda rows: 1 * (rows.y > 5))
    data.to_csv(tmp_path / "people.csv", index=False)

    def run(flags):
        common = f"--treatment d --instrument z --covariates x1,x2 {flags}".split()
        with pytest.raises(SystemExit) as stop:
            main(["late", str(tmp_path / "people.csv"), *common])
        return stop.value.code, *capsys.readouterr()

    return data, run


def test_the_command_gives_the_librarys_numbers(late):
    data, run = late
    _, out, _ = run(
        "--outcome y,high --market market --support high=0,1;y=-inf,inf"
        " --cap total --decomposition subgroup --trim 0.2 --bootstrap 5 --seed 3 --json"
    )
    keywords = {"cap": "total", "decomposition": "subgroup", "trim": 0.2, "bootstrap": 5, "seed": 3}
    support = {"high": (0, 1), "y": (None, None)}
    expected = fit(data, outcome=["y", "high"], market="market", support=support, **keywords).to_dict()
    found = json.loads(out)
    assert (found["method"], found["n"]) == ("late", expected["n"])
    assert found["estimates"] == [pytest.approx(row) for row in expected["estimates"]]


def test_the_summary_has_the_tests_and_the_assumption(late):
    code, out, _ = late[1]("--outcome y --bootstrap 5")
    assert code == 0 and "complier = never_taker: p = " in out and "selection on observables" in out


@pytest.mark.parametrize(("support", "words"), [("low", "two limits"), ("0", "as in --support 0,1")])
def test_a_bad_support_names_the_flag(late, support, words):
    code, _, err = late[1](f"--outcome y --support {support}")
    assert code == 2 and words in err
