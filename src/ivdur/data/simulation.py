"""`ivdur.simulate`: an example experiment whose effect is known."""

import numpy as np
import pandas as pd

from ivdur import options
from ivdur.data.simulated_trial import simulate_trial
from ivdur.errors import OptionError, option
from ivdur.toolkit.choices import Design

CENSOR_TIME = 52


def simulate(
    *,
    n: int = 5000,
    effect: float = 0.4,
    window: float | None = None,
    seed: int = 0,
    design: Design = "offer",
) -> pd.DataFrame:
    """Draw a synthetic experiment in which people who would leave slowly are the keenest to take part.

    The weekly exit rate is 0.05 exp(-0.02 (age - 40) + 0.2 female + effect × treated) V, where V is 0.5 or
    1.5 and unobserved. Half of the people are offered the programme; of those, 90% with the low V and 50%
    with the high V take it. Spells are censored at 52 weeks.

    Args:
        n: Number of people.
        effect: The true effect on the log hazard.
        window: The treatment acts up to this duration only.
        seed: Seed of the draws.
        design: "offer" for the above, or "trial" for a cancer trial in which controls switch, as a CDISC ADTTE
            table. Its `effect` is ψ, so a negative one prolongs life. docs/trials.md describes it.

    Returns:
        The columns `id`, `weeks`, `exited`, `offered`, `treated`, `age`, `female` and `source`, which
        labels every row as SYNTHETIC.

    Examples:
        >>> import ivdur
        >>> ivdur.simulate(n=100).shape
        (100, 8)
    """
    n = options.whole("n", n, least=2, most=100_000_000)
    effect = options.number("effect", effect, above=-20, below=20)
    end = np.inf if window is None else options.number("window", window, above=0)
    random = np.random.default_rng(options.whole("seed", seed))
    if options.choice("design", design, Design) == "trial":
        if window is not None:
            raise OptionError(f"the trial's treatment acts for life, so it takes no {option('window')}.")
        return simulate_trial(n, effect, random)
    age, female = random.integers(20, 61, n), random.integers(0, 2, n)
    slow, offered = random.random(n) < 0.5, random.random(n) < 0.5
    treated = offered & (random.random(n) < np.where(slow, 0.9, 0.5))
    rate = 0.05 * np.exp(-0.02 * (age - 40) + 0.2 * female) * np.where(slow, 0.5, 1.5)
    untreated_weeks, speed = random.exponential(size=n) / rate, np.exp(effect * treated)
    within_window = np.minimum(untreated_weeks / speed, end)
    weeks = (untreated_weeks - within_window * (speed - 1)).round(6)
    return pd.DataFrame(
        {
            "id": np.arange(1, n + 1),
            "weeks": np.minimum(weeks, CENSOR_TIME),
            "exited": (weeks < CENSOR_TIME).astype(int),
            "offered": offered.astype(int),
            "treated": treated.astype(int),
            "age": age,
            "female": female,
            "source": "SYNTHETIC",
        }
    )
