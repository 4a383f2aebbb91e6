"""The arithmetic inside a formula's term, such as I(...), made to mean what it says.

NumPy adds two comparisons as 'or', negates one as 'not', and takes its exponential in half precision.
"""

import ast
import re
from collections.abc import Iterator, Mapping
from functools import reduce
from itertools import pairwise

import pandas as pd

from ivdur.arrays import Floats
from ivdur.toolkit.wording import did_you_mean

QUOTED = re.compile(r"`([^`]*)`")
_STAND_IN = re.compile(r"_quoted_(\d+)_")
_LOGICAL = (ast.BitAnd, ast.BitOr, ast.BitXor)
_KEEP_TYPE = ("I", "np.abs", "np.clip", "np.maximum", "np.minimum", "np.where")
# NumPy writes its result into an argument after these.
_ARGUMENTS = {
    **dict.fromkeys(("exp", "log", "np.abs", "np.exp", "np.floor", "np.sqrt"), 1),
    **dict.fromkeys(("np.log", "np.log10", "np.log1p"), 1),
    **{"np.maximum": 2, "np.minimum": 2, "np.clip": 3},
}


class Expression:
    """One factor of a formula, in Python's notation apart from names in backticks."""

    def __init__(self, text: str) -> None:
        self.text, self._quoted = text, QUOTED.findall(text)
        numbers = iter(range(len(self._quoted)))
        self._code = QUOTED.sub(lambda _: f" _quoted_{next(numbers)}_ ", text).strip()
        self._nodes = list(ast.walk(ast.parse(self._code, mode="eval")))

    def with_counts(self) -> str:
        """The text, with each comparison that enters arithmetic turned into 0 or 1."""
        tree = _Counting().visit(ast.parse(self._code, mode="eval"))
        return self.text if ast.dump(tree) == ast.dump(self._nodes[0]) else self._spelt(tree)

    def faults(self) -> Iterator[str]:
        """What cannot mean what was typed."""
        for node in self._nodes:
            match node:
                case ast.BinOp(left, ast.BitXor(), right) if isinstance(right, ast.Constant) or not (
                    _is_logical(left) or _is_logical(right)
                ):
                    yield "inside a function, ^ is no power. Write **, as in I(age**2)"
                case ast.UnaryOp(ast.Not()):
                    yield "write ~(a > 1) for 'not'"
                case ast.Call(func, args) if len(args) > _ARGUMENTS.get(ast.unparse(func), len(args)):
                    yield f"{ast.unparse(func)} has too many arguments"
                case ast.Compare(left, [_, _, *_], rest) if any(map(_joins_numbers, [left, *rest])):
                    yield "& and | bind before a comparison. Put each in brackets, as in (a > 1) & (b == 0)"

    def doubts(self, values: Mapping[str, Floats | pd.Categorical]) -> Iterator[str]:
        """What may not mean what was typed."""
        for node in self._nodes:
            if isinstance(node, ast.Compare) and any(map(_joins_numbers, [node.left, *node.comparators])):
                yield (
                    f"In the covariate {self.text}, & and | bind before the comparison. Put each comparison "
                    "in brackets, as in (a > 1) & (b == 0)."
                )
        for name, constant in self.compared():
            value = values[name]
            if isinstance(value, pd.Categorical):
                if constant in list(value.categories):
                    continue
                advice = f"It holds categories. {did_you_mean(str(constant), value.categories)}"
            elif isinstance(constant, str):
                advice = "It was read as numbers, with 1 for yes and 0 for no."
            else:
                continue
            yield f"In the covariate {self.text}, {name!r} never equals {constant!r}. {advice}"

    def compared(self) -> Iterator[tuple[str, object]]:
        """Each column that is compared with a constant, and that constant."""
        for node in self._nodes:
            if isinstance(node, ast.Compare):
                for pair in pairwise([node.left, *node.comparators]):
                    for column, other in (pair, pair[::-1]):
                        signed = other.operand if isinstance(other, ast.UnaryOp) else other
                        if isinstance(column, ast.Name) and isinstance(signed, ast.Constant):
                            try:
                                yield self._spelt(column).strip("`"), ast.literal_eval(other)
                            except ValueError:
                                continue

    def _spelt(self, node: ast.AST) -> str:
        return _STAND_IN.sub(lambda match: f"`{self._quoted[int(match[1])]}`", ast.unparse(node))


class _Counting(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        # A product of comparisons is right as it is, and so is one with a number on the other side.
        if (
            not isinstance(node.op, (*_LOGICAL, ast.Mult))
            and _is_logical(node.left)
            and _is_logical(node.right)
        ):
            node.left, node.right = _counted(node.left), _counted(node.right)
        return node

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.op, ast.USub | ast.UAdd):
            node.operand = _counted(node.operand)
        return node

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        if ast.unparse(node.func) not in ("C", *_KEEP_TYPE):
            node.args[:1] = map(_counted, node.args[:1])
        return node

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        """20 < age < 30 is two comparisons."""
        self.generic_visit(node)
        sides = pairwise([node.left, *node.comparators])
        links: list[ast.expr] = [
            ast.Compare(a, [op], [b]) for op, (a, b) in zip(node.ops, sides, strict=True)
        ]
        return reduce(lambda a, b: ast.BinOp(a, ast.BitAnd(), b), links)


def _is_logical(node: ast.expr) -> bool:
    """Whether NumPy gives this as True and False."""
    match node:
        case ast.Compare() | ast.Constant(bool()):
            return True
        case ast.UnaryOp(ast.Invert(), operand):
            return _is_logical(operand)
        case ast.BinOp(left, ast.Mult(), right):
            return _is_logical(left) and _is_logical(right)
        case ast.BinOp(left, op, right) if isinstance(op, _LOGICAL):
            return _is_logical(left) or _is_logical(right)
        case ast.Call(func, args) if ast.unparse(func) in _KEEP_TYPE:
            results = args[1:] if ast.unparse(func) == "np.where" else args
            return bool(results) and all(map(_is_logical, results))
    return False


def _joins_numbers(node: ast.expr) -> bool:
    """Whether & or | has something other than a comparison on one side."""
    return (
        isinstance(node, ast.BinOp)
        and isinstance(node.op, ast.BitAnd | ast.BitOr)
        and not (_is_logical(node.left) and _is_logical(node.right))
    )


def _counted(node: ast.expr) -> ast.expr:
    return ast.BinOp(ast.Constant(1), ast.Mult(), node) if _is_logical(node) else node
