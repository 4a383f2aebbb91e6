"""Signs that an operator between a formula's terms was meant as arithmetic."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ivdur.arrays import Floats


def operator_doubts(formula: str, values: Mapping[str, Floats | pd.Categorical]) -> Iterator[str]:
    from formulaic.parser import DefaultFormulaParser
    from formulaic.parser.types import ASTNode

    pending = [DefaultFormulaParser(include_intercept=False).get_ast(formula)]
    while pending:
        node = pending.pop()
        if not isinstance(node, ASTNode):
            continue
        sides = list(node.args)
        pending += sides
        if (symbol := node.operator.symbol) == "+":
            continue
        *before, right = map(_terms, sides)
        if doubt := _doubt(symbol, before[0] if before else [], right, values):
            yield f"In the formula {formula!r}, {doubt}."


def _terms(side: Any) -> list[tuple[str, ...]]:
    return [tuple(factor.expr for factor in term.factors) for term in side.to_terms()]


def _doubt(
    symbol: str,
    left: list[tuple[str, ...]],
    right: list[tuple[str, ...]],
    values: Mapping[str, Floats | pd.Categorical],
) -> str:
    def is_quantity(factor: str) -> bool:
        return not factor.startswith("C(") and not isinstance(values.get(factor), pd.Categorical)

    def product(term: tuple[str, ...]) -> str:
        return "*".join(f"`{f}`" if f in values and not f.isidentifier() else f for f in term)

    if symbol == "-":
        present = set(map(frozenset, left))
        absent = [term for term in right if frozenset(term) not in present and term not in (("1",), ("0",))]
        if absent:
            difference = f"{product(left[-1]) if left else ''} - {product(absent[0])}".strip()
            return f"a minus removes a term, so {product(absent[0])} is not used. To subtract, write I({difference})"
    elif not left or not right:
        return ""
    elif symbol in ("**", "^") and len(left) == 1:
        base = product(left[0]) if len(left[0]) == 1 else f"({product(left[0])})"
        return f"{symbol} crosses terms, so {base} is not raised to a power. For that, write I({base}**{right[0][0]})"
    elif symbol in ("*", ":") and 1 in (len(left), len(right)):
        shared = {f for term in left for f in term} & {f for term in right for f in term}
        if squared := sorted(factor for factor in shared if is_quantity(factor) and factor != "1"):
            name = product((squared[0],))
            return f"{name} crossed with itself is just {name}. For its square, write I({name}**2)"
    elif symbol == "/" and all(is_quantity(factor) for term in (*left, *right) for factor in term):
        top, bottom = ("+".join(map(product, side)) for side in (left, right))
        top, bottom = (f"({text})" if "+" in text or "*" in text else text for text in (top, bottom))
        return f"/ nests terms and does not divide. For the ratio, write I({top}/{bottom})"
    return ""
