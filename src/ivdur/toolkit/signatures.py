"""The keywords of a public function, read from its source: importing it would make `--help` slow."""

import ast
from dataclasses import dataclass
from importlib.resources import files

import ivdur

# The estimators' functions, by the names of their commands.
ESTIMATORS = {
    "2slr": "two_stage_rank",
    "bounds": "bounds",
    "curves": "curves",
    "ipe": "ipe",
    "ivlr": "ivlr",
    "late": "late",
    "mph": "mph",
    "rpsftm": "rpsftm",
    "wof": "wof",
}


@dataclass(frozen=True)
class Keyword:
    name: str
    required: bool = False
    default: object = None


def module_of(function: str) -> str:
    """Name the module that defines a public function. It may change between versions.

    Returns:
        The dotted name, from which a pipeline can trace the code that a result depends on.

    Examples:
        >>> module_of("mph")
        'ivdur.estimators.mph.estimator'
    """
    return ivdur._HOMES[function]


def keywords_of(function: str) -> list[Keyword]:
    """Read the signature of a public function without importing it.

    Returns:
        Every parameter but the data or the path. A default is known if it is a literal or a constant of the
        module.

    Examples:
        >>> keywords_of("simulate")[0]
        Keyword(name='n', required=False, default=5000)
    """
    *folders, module = module_of(function).split(".")[1:]
    source = files(ivdur).joinpath(*folders, f"{module}.py").read_text(encoding="utf-8")
    body = ast.parse(source).body
    constants = {ast.unparse(node.targets[0]): node.value for node in body if isinstance(node, ast.Assign)}
    signature = [node.args for node in body if isinstance(node, ast.FunctionDef) and node.name == function][
        -1
    ]
    padding = [None] * (len(signature.args) - len(signature.defaults))
    defaults = [*padding, *signature.defaults, *signature.kw_defaults]
    return [
        Keyword(parameter.arg, required=default is None, default=_literal(default, constants))
        for parameter, default in zip([*signature.args, *signature.kwonlyargs], defaults, strict=True)
        if parameter.arg not in ("data", "path")
    ]


def _literal(node: ast.expr | None, constants: dict[str, ast.expr]) -> object:
    if isinstance(node, ast.Name):
        node = constants.get(node.id)
    try:
        return None if node is None else ast.literal_eval(node)
    except ValueError:
        return None
