"""Results that were wrong in the release, and so may move. See "The released results" in docs/extending.md."""

EXACT = "The likelihood of grouped durations is exact, where it put each exit at its period's midpoint."
SCALE = "The standard error depended on the scale of the sampling weights."
SLIVERS = "The search stopped short of accepted values."
ROUND_OFF = "Spells that missed the censoring time by round-off counted as exits."

# {case: (fields that may move, reason)}. A field may hold `*`.
CORRECTED = {
    "mph spread": (["tidy.*", "log_likelihood"], EXACT),
    "mph controls spread": (["tidy.*"], EXACT),
    "mph controls spread mass points": (["tidy.*"], EXACT),
    "wof spread": (["tidy.*"], EXACT),
    "2slr spread": (["tidy.*", "first_stage.tidy.*"], EXACT),
    "2slr stored spread": (["tidy.*"], EXACT),
    "2slr stored spread mass points": (["tidy.*"], EXACT),
    "experiment spread": (["2slr.table.value"], EXACT),
    "2slr weights and cluster": (["tidy.std_error", "tidy.ci_*"], SCALE),
    "rpsftm weights and cluster": (["tidy.std_error", "tidy.ci_*"], SCALE),
    "2slr inverted": (["tidy.ci_high", "confidence_set"], SLIVERS),
    "rpsftm inverted small trial": (["tidy.ci_high", "confidence_set"], SLIVERS),
    "mph round-off": (["tidy.*"], ROUND_OFF),
    "2slr round-off": (["tidy.*"], ROUND_OFF),
}
