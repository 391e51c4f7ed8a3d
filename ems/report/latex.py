"""Escape any text for LaTeX, so that it compiles with pdfLaTeX and needs no package."""

import re
import unicodedata

PREAMBLE = r"""% Made by ems. It looks best with the packages booktabs and graphicx.
\providecommand{\toprule}{\hline}\providecommand{\midrule}{\hline}
\providecommand{\bottomrule}{\hline}\providecommand{\addlinespace}{}
\providecommand{\resizebox}[3]{#3}
"""
_MATH = {
    **{"±": "pm", "≥": "geq", "≤": "leq", "≠": "neq", "≈": "approx", "∞": "infty", "·": "cdot"},
    **{"→": "to", "←": "gets", "†": "dagger", "‡": "ddagger", "\N{MULTIPLICATION SIGN}": "times"},
}
_SIGNS = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    **{sign: "{" + sign + "}" for sign in "[]*"},  # They would be read as options of \\.
    **{"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': "''"},
    **{sign: f"$\\{name}$" for sign, name in _MATH.items()},
    **{
        "\N{EN DASH}": r"\textendash{}",
        "\N{EM DASH}": r"\textemdash{}",
        "ß": r"\ss{}",
        "ø": r"\o{}",
    },
    "\N{MICRO SIGN}": r"$\mu$",
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def _character(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if character.isascii() and character.isprintable():
        return character
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.title() if character.isupper() else name}$"
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    # XeLaTeX and LuaLaTeX print any character that the font has. pdfLaTeX prints its number.
    number = f"{ord(character):04X}"
    return f'\\ifdefined\\Uchar\\Uchar"{number} \\else{{[U+{number}]}}\\fi{{}}'


def latex_text(text: str) -> str:
    """Return LaTeX that prints a text, on one line."""
    escaped = "".join(map(_character, " ".join(unicodedata.normalize("NFC", text).split())))
    return re.sub("-(?=-)", "-{}", escaped)
