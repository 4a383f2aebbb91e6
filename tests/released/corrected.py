"""Results that were wrong in the release, and so may move. See "The released results" in docs/extending.md."""

# {case: (fields that may move, reason)}. A field may hold `*`. For example:
#     "rpsftm inverted": (["tidy.ci_*", "confidence_set"], "The search stopped short of accepted values."),
CORRECTED = {}
