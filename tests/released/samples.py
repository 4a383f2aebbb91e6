"""SYNTHETIC data for the released cases, drawn without the library. Rounding makes them equal on every CPU."""

import functools

import numpy as np
import pandas as pd
import pyreadstat

END = 30


@functools.cache
def trial():
    """An offer that slow leavers are keenest to take. In `crossed`, some controls are treated too."""
    n, random = 600, np.random.default_rng(12).random
    people = pd.DataFrame({"person": np.arange(n), "household": np.arange(n) // 3})
    people["age"] = (20 + 40 * random(n)).round(1)
    for name, values in {"female": 2, "site": 3, "offered": 2, "count": 3}.items():
        people[name] = (values * random(n)).astype(int)
    people["count"] += 1
    people["sampling"] = (0.5 + 2 * random(n)).round(2)
    people["region"] = people["site"].map({0: "north", 1: "south", 2: "west"})
    people["arm"] = people["offered"].map({0: "control", 1: "offer"})
    slow = random(n) < 0.5
    people["treated"] = people["offered"] * (random(n) < np.where(slow, 0.9, 0.6))
    people["crossed"] = people["treated"] | (random(n) < 0.12)

    index = 0.5 * people["treated"] - 0.03 * (people["age"] - 40) + 0.5 * people["female"]
    latent = (-np.log(random(n)) / (np.where(slow, 0.03, 0.2) * np.exp(index))).round(5)
    people["weeks"], people["exited"] = latent.clip(upper=END), (latent < END).astype(int)
    people["status"] = people["exited"].map({0: "censored", 1: "job"})
    people["periods"] = (people["weeks"] // 5).astype(int)
    people["follow_up"] = (15 + 25 * random(n)).round(3)
    people["observed"] = np.minimum(latent, people["follow_up"])
    people["left"] = (latent < people["follow_up"]).astype(int)
    people["share"] = (people["crossed"] * (0.4 + 0.6 * random(n))).round(3)
    people["modifier"] = 1 - people["female"] / 2
    people["nearly_weeks"] = people["weeks"].where(latent < END, np.nextafter(END, 0))
    people["nearly_observed"] = people["observed"] * np.where(people["left"], 1, 1 - 1e-15)
    people["gappy_age"] = people["age"].mask(people["person"] % 50 == 7)

    noise = np.log(1 / random(n) - 1)
    pay = people["crossed"] + 0.08 * (people["age"] - 40) - 0.5 * people["female"] + noise
    people["pay"], people["employed"] = (10 + pay).round(4), (pay > 0).astype(int)
    return people


def small():
    return trial()[:150]


def controls():
    return trial().query("offered == 0")


def histories(complete=False):
    """A row for weeks 0 to 10, and one for the rest, in which `benefit` may differ."""
    people = trial()[:300]
    ends = pd.Series(END, people.index) if complete else people["weeks"]
    early = people.assign(begin=0.0, end=ends.clip(upper=10), benefit=people["female"])
    late = people.assign(begin=10.0, end=ends, benefit=people["site"] % 2)[ends > 10]
    rows = pd.concat([early, late], ignore_index=True)
    if complete:
        cut = rows["weeks"].between(rows["begin"], rows["end"], inclusive="neither")
        before = rows.assign(end=rows["end"].mask(cut, rows["weeks"]))
        rows = pd.concat([before, rows[cut].assign(begin=rows["weeks"])], ignore_index=True)
    return rows.assign(exited=rows["exited"] * (rows["end"] == rows["weeks"]))


def complete_histories():
    return histories(complete=True)


def write_files(folder):
    """The trial in each format that can be read."""
    data = trial()
    data.to_csv(folder / "trial.csv", index=False)
    histories().to_csv(folder / "histories.csv", index=False)
    data = data[["weeks", "exited", "offered", "treated", "age", "region"]][:200]
    text = data.replace("north", "łąka").to_csv(sep=";", decimal=",", index=False)
    (folder / "polish.txt").write_text(f"SYNTHETIC\n{text}", encoding="cp1250")
    data.to_parquet(folder / "trial.parquet")
    labels = {"offered": {0: "control", 1: "offer"}}
    pyreadstat.write_dta(data, str(folder / "trial.dta"), variable_value_labels=labels)
    pyreadstat.write_sav(data, str(folder / "trial.sav"), variable_value_labels=labels)
    pyreadstat.write_xport(data, str(folder / "trial.xpt"))
    with pd.ExcelWriter(folder / "trial.xlsx") as book:
        data[:5].to_excel(book, sheet_name="pilot", index=False)
        data.to_excel(book, sheet_name="spells", index=False)
