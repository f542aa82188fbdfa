"""Expressions as LaTeX mathematics, in the part of it that matplotlib typesets too."""

import re
import unicodedata

from chartfit.formula.tree import BESSEL_FUNCTIONS, COMPARISONS, Expr

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_GREEK = re.compile(
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|kappa|lambda|mu|nu|xi|rho|sigma|tau|phi|chi|psi|omega"
    "|iota|pi|upsilon|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Upsilon|Phi|Psi|Omega"
)
_AS_LATIN = {
    "Alpha": "A", "Beta": "B", "Epsilon": "E", "Zeta": "Z", "Eta": "H", "Iota": "I", "Kappa": "K", "Mu": "M",
    "Nu": "N", "Omicron": "O", "omicron": "o", "Rho": "P", "Tau": "T", "Chi": "X",
}  # fmt: skip
_LATIN_SOUNDS = "a b v g d e yo zh z i j k l m n o p r s t u f kh ts ch sh shch '' y ' eh yu ya i yi ye"
_CYRILLIC = dict(zip("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїє", _LATIN_SOUNDS.split(), strict=True))
_FUNCTIONS = {"log": r"\ln", "log10": r"\log_{10}", "atan": r"\arctan", "given": r"\mathrm{given}"}
_FUNCTIONS |= {name: rf"\mathrm{{{name}}}" for name in ("erf", "erfc", "rank")} | {"gamma": r"\Gamma"}
_FUNCTIONS |= {name: f"{name[-2].upper()}_{name[-1]}" for name in BESSEL_FUNCTIONS}
_RELATIONS = {"<=": r"\leq", ">=": r"\geq", "==": "=", "!=": r"\neq"}


def latex_name(name: str) -> str:
    base, _, index = name.rstrip("_").partition("_")
    numbered = None if index else re.fullmatch(r"(\D+)(\d+)", base)
    if numbered:
        base, index = numbered.groups()
    if index == "plus":
        return f"{{{_word(base)}^{{+}}}}"
    return _word(base) + (f"_{{{_word(index.replace('_', ','))}}}" if index else "")


def _word(word: str) -> str:
    if _GREEK.fullmatch(word):
        return f"{{\\{word}}}"
    text = "".join(map(_letter, unicodedata.normalize("NFKC", word))) or "v"
    is_symbol = len(word) == 1 and (
        word.isascii() or unicodedata.name(word, "").startswith(("GREEK", "LATIN", "MICRO"))
    )
    return text if is_symbol else f"\\mathrm{{{text}}}"


def _letter(character: str) -> str:
    """Spell one letter in LaTeX.

    Plain LaTeX has Latin and Greek. Cyrillic is transliterated, and any other letter written by its number.
    """
    if latin := _CYRILLIC.get(character.lower()):
        return latin.capitalize() if character.isupper() else latin
    base = unicodedata.normalize("NFKD", character)[0]
    script, *_, name = unicodedata.name(base, "? ?").split() * 2
    if script != "GREEK":
        return base if base.isascii() else f"u{ord(character):04X}"
    name = name.replace("LAMDA", "LAMBDA").capitalize() if base.isupper() else name.replace("LAMDA", "LAMBDA").lower()
    return _AS_LATIN.get(name) or (f"{{\\{name}}}" if _GREEK.fullmatch(name) else name)


def latex_number(value: float, digits: int = 0) -> str:
    mantissa, _, exponent = (f"{value:.{digits}g}" if digits else repr(float(value))).partition("e")
    return mantissa.removesuffix(".0") + (rf" \times 10^{{{int(exponent)}}}" if exponent else "")


def latex(expr: Expr, digits: int = 0, *, cases: bool = True) -> str:
    """Write an expression as LaTeX.

    Numbers have full precision unless `digits` is given. Without `cases`, a choice is set on one line.
    """
    done: dict[Expr, tuple[str, int]] = {}
    for node in expr.walk():
        done[node] = _spell(node, [done[a] for a in node.args], digits, cases)
    return done[expr][0]


def _within(part: tuple[str, int], needed: int) -> str:
    return part[0] if part[1] >= needed else rf"\left({part[0]}\right)"


def _spell(node: Expr, parts: list[tuple[str, int]], digits: int, cases: bool) -> tuple[str, int]:
    texts = [text for text, _ in parts]
    match node.op:
        case "number":
            text = latex_number(node.value, digits)
            if node.value < 0:
                return text, _SUM
            return text, _PRODUCT if "times" in text else _ATOM
        case "name" | "pi":
            return latex_name(node.name) if node.name else r"\pi", _ATOM
        case "undefined":
            return r"\mathrm{undefined}", _ATOM
        case "table":
            return latex_name(node.table.name), _ATOM
        case "item":
            return rf"{texts[0]}\left[{texts[1]}\right]", _ATOM
        case "+" | "-":
            right = _within(parts[1], _PRODUCT) if node.op == "-" or texts[1].startswith("-") else texts[1]
            return f"{texts[0]} {node.op} {right}", _SUM
        case "neg":
            return "-" + _within(parts[0], _PRODUCT), _SUM
        case "*":
            left = texts[0] if node.args[0].op == "number" else _within(parts[0], _PRODUCT)
            right = _within(parts[1], _PRODUCT)
            joint = r" \cdot " if right[0].isdigit() else r" \, "
            return left + joint + right, _SUM if left.startswith("-") else _PRODUCT
        case "/":
            return rf"\frac{{{texts[0]}}}{{{texts[1]}}}", _POWER
        case "^":
            return f"{{{_within(parts[0], _ATOM)}}}^{{{texts[1]}}}", _POWER
        case "sqrt":
            return rf"\sqrt{{{texts[0]}}}", _POWER
        case "abs":
            return rf"\left|{texts[0]}\right|", _ATOM
        case "where" if cases:
            rows = rf"{texts[1]} & \text{{if }} {texts[0]} \\ {texts[2]} & \text{{otherwise}}"
            return rf"\begin{{cases}} {rows} \end{{cases}}", _SUM
        case "where":
            return rf"{texts[1]} \;\; \mathrm{{if}} \; {texts[0]}, \;\; \mathrm{{else}} \;\; {texts[2]}", _SUM
    if node.op in COMPARISONS:
        return f"{texts[0]} {_RELATIONS.get(node.op, node.op)} {texts[1]}", _SUM
    return _FUNCTIONS.get(node.op, "\\" + node.op) + rf"\left({', '.join(texts)}\right)", _POWER
