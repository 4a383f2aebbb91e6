"""Keep text as text in the formats that tables are written in."""

import re
import unicodedata

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': "''",
}
# Signs that pdfLaTeX does not know as UTF-8 input.
_MATH = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "varepsilon", "η": "eta", "θ": "theta",
    "κ": "kappa", "λ": "lambda", "μ": "mu", "ξ": "xi", "π": "pi", "ρ": "rho", "σ": "sigma", "τ": "tau",
    "φ": "phi", "χ": "chi", "ψ": "psi", "ω": "omega", "Δ": "Delta", "Λ": "Lambda", "Ω": "Omega",
    "≤": "leq", "≥": "geq", "≈": "approx", "∞": "infty", "√": "surd",
}  # fmt: skip
_LATEX |= {sign: f"$\\{name}$" for sign, name in _MATH.items()} | {"−": "$-$"}
_LATEX |= {sign: f"$_{digit}$" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_LATEX |= {sign: f"$^{plain}$" for plain, sign in zip("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻", strict=True)}
_TYPOGRAPHIC = "–—‘’“”†‡•…‰€™←→‖ȘșȚț"
_NEEDS_T1 = "«»ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų"  # not in the default font encoding


def latex(text: str) -> str:
    r"""Escape text for LaTeX.

    Returns:
        Text that pdfLaTeX sets without any package.

    Examples:
        >>> print(latex("5% of a_b"))
        5\% of a\_b
    """
    return "".join(map(_latex_character, " ".join(unicodedata.normalize("NFC", text).split())))


def _latex_character(character: str) -> str:
    """A sign that would stop pdfLaTeX is shown by its code point."""
    if character in _LATEX:
        return _LATEX[character]
    known = character.isprintable() and (character <= "ž" or character in _TYPOGRAPHIC)
    return character if known and character not in _NEEDS_T1 else f"{{[}}U+{ord(character):04X}{{]}}"


def markdown(text: str) -> str:
    r"""Escape text for Markdown.

    Returns:
        Text for a cell or a paragraph. Brackets stay bare unless they would make a link.

    Examples:
        >>> print(markdown("a|b"))
        a\|b
    """
    return re.sub(r"[\\`*|<>&$~]|(?<!\w)_|_(?!\w)|\](?=[(\[])", r"\\\g<0>", " ".join(text.split()))


def spreadsheet(text: str) -> str:
    """Keep a text cell of a CSV file from being run as a formula.

    Returns:
        The text, with an apostrophe in front if a spreadsheet would run it.

    Examples:
        >>> print(spreadsheet("=1+1"))
        '=1+1
    """
    return "'" + text if text.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else text
