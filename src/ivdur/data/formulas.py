"""Covariate formulas. formulaic evaluates them, after a check that they hold only arithmetic."""

import ast
import re
from collections.abc import Iterable, Mapping
from typing import NoReturn

import numpy as np
import pandas as pd

from ivdur.arrays import Floats
from ivdur.data.columns import Columns
from ivdur.data.expressions import QUOTED, Expression
from ivdur.data.hints.operators import operator_doubts
from ivdur.data.rounding import snapped
from ivdur.errors import IvdurError, OptionError
from ivdur.toolkit.wording import listing

_TRANSFORMS = ("C", "I", "bs", "center", "exp", "log", "poly", "scale")
_NUMPY = ("abs", "clip", "exp", "floor", "log", "log10", "log1p", "maximum", "minimum", "sqrt", "where")
_FUNCTIONS = (*_TRANSFORMS, *(f"np.{name}" for name in _NUMPY))
_ARITHMETIC = (ast.BinOp, ast.UnaryOp, ast.Compare, ast.Constant, ast.List, ast.keyword)
_SYMBOLS = (ast.operator, ast.unaryop, ast.cmpop, ast.Load)
_GUARD = "\ue000"


def is_plain_list(spec: str) -> bool:
    """Whether the string is bare words or has a comma outside brackets: no formula is either."""
    outside, depth = "", 0
    for character in QUOTED.sub("()", spec):
        depth += (character in "([{") - (character in ")]}")
        outside += character if depth == 0 else ""
    return "," in outside or (re.fullmatch(r"[\w\s.]*", spec) is not None and spec.strip() != "1")


def is_category(formula: str | None, name: str) -> bool:
    """Whether the formula puts the column in C()."""
    return re.search(rf"\bC\(\s*`?{re.escape(name)}`?\s*[,)]", formula or "") is not None


def columns_of(formula: str) -> tuple[str, ...]:
    """The columns that a formula reads. Refuses anything but arithmetic and the listed functions."""
    from formulaic import Formula, SimpleFormula

    try:
        terms = Formula(formula)
    except Exception as error:
        _unreadable(
            formula, error, "Arithmetic and comparisons go inside I(), as in I(2 * age) or I(age > 35). "
        )
    if not isinstance(terms, SimpleFormula):
        _unreadable(formula, "give the right-hand side only, without ~ or |")
    names: list[str] = []
    for factor in (factor for term in terms for factor in term.factors):
        if factor.eval_method.value == "lookup":
            names.append(factor.expr)
        elif factor.eval_method.value == "python":
            quoted = QUOTED.findall(factor.expr)
            try:
                tree = ast.parse(QUOTED.sub(" ... ", factor.expr).strip(), mode="eval").body
            except SyntaxError as error:
                _unreadable(formula, error.msg)
            # Backticks inside strings would hide what lies between them from this check.
            if len(quoted) != sum(getattr(node, "value", None) is ... for node in ast.walk(tree)) or (
                "..." in QUOTED.sub("", factor.expr)
            ):
                _unreadable(formula, "backticks are for column names only")
            names += [*quoted, *_names_in(tree, formula)]
            for fault in Expression(factor.expr).faults():
                _unreadable(formula, fault)
    return tuple(dict.fromkeys(names))


def _names_in(node: ast.AST, formula: str) -> list[str]:
    if isinstance(node, ast.Name):
        return [node.id]
    if isinstance(node, ast.Call) and ast.unparse(node.func) in _FUNCTIONS:
        children: list[ast.AST] = [*node.args, *node.keywords]
    elif isinstance(node, _ARITHMETIC + _SYMBOLS):
        children = list(ast.iter_child_nodes(node))
    elif isinstance(node, ast.BoolOp):
        _unreadable(formula, "write (a > 1) & (b == 0) for 'and', and the same with | for 'or'")
    else:
        _unreadable(
            formula,
            f"{ast.unparse(node)} is not allowed. A formula holds columns, arithmetic and the functions "
            f"{listing(_FUNCTIONS, limit=len(_FUNCTIONS))}",
        )
    return [name for child in children for name in _names_in(child, formula)]


def evaluate(
    formula: str, values: Mapping[str, Floats | pd.Categorical], columns: Columns
) -> tuple[Floats, tuple[str, ...]]:
    from formulaic import Formula
    from formulaic.parser.types import Factor, Term

    typed = [term for term in Formula(formula) if term != "1"]
    factors = (factor for term in typed for factor in term.factors)
    expressions = {f.expr: Expression(f.expr) for f in factors if f.eval_method.value == "python"}
    doubts = [doubt for expression in expressions.values() for doubt in expression.doubts(values)]
    for doubt in [*operator_doubts(formula, values), *doubts]:
        columns.suspect(doubt)
    values = _on_thresholds(values, expressions.values())
    counting = {text: new for text, parsed in expressions.items() if (new := parsed.with_counts()) != text}
    rewritten = [
        Term(
            Factor(counting[f.expr], eval_method="python") if f.expr in counting else f for f in term.factors
        )
        for term in typed
    ]
    frame = pd.DataFrame({name: _guarded(value) for name, value in values.items()}, index=range(len(columns)))
    # The baseline hazard holds the constant, so categories lose a level even after `- 1`.
    terms = Formula(["1", *rewritten])
    try:
        with np.errstate(all="ignore"):
            design = terms.get_model_matrix(frame, context={}, na_action="ignore").iloc[:, 1:]
        matrix = design.to_numpy(dtype=np.float64)
    except Exception as error:
        _unreadable(formula, error, "".join(f"{doubt} " for doubt in doubts))
    names = [name.replace(_GUARD, "") for name in design.columns]
    for text, new in counting.items():
        names = [name.replace(new, text) for name in names]
    for name, column in zip(names, matrix.T, strict=True):
        if not np.isfinite(column).all():
            named = [c for c in values if re.search(rf"(?<!\w){re.escape(c)}(?!\w)", name)] or list(values)
            if not named:
                _unreadable(formula, f"{name} is not a finite number")
            columns.refuse(
                ~np.isfinite(column),
                named[0],
                f"leaves {name} without a finite value",
                "Change the formula, or correct the value.",
            )
    return np.ascontiguousarray(matrix), tuple(names)


def _on_thresholds(
    values: Mapping[str, Floats | pd.Categorical], expressions: Iterable[Expression]
) -> Mapping[str, Floats | pd.Categorical]:
    """So that `dose > 0.1` is false for a 0.1 that was stored in single precision."""
    moved = dict(values)
    for name, constant in (pair for expression in expressions for pair in expression.compared()):
        if isinstance(value := moved[name], np.ndarray) and isinstance(constant, int | float):
            moved[name] = snapped(value, [constant])
    return moved


def _guarded(value: Floats | pd.Categorical) -> Floats | pd.Categorical:
    """formulaic silently drops a level that starts with two underscores, such as '__other__'."""
    if not isinstance(value, pd.Categorical):
        return value
    return value.rename_categories(lambda level: _GUARD + level if str(level).startswith("__") else level)


def _unreadable(formula: str, reason: object, advice: str = "") -> NoReturn:
    if isinstance(reason, IvdurError):
        raise reason
    first_line = str(reason).partition("\n")[0].rstrip(". ")
    raise OptionError(
        f"the covariates {formula!r} are neither columns of the data nor a usable formula: {first_line}. "
        f"{advice}In a formula, put backticks around a name with spaces or signs."
    )
