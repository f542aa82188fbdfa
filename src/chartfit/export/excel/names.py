"""Names that Excel takes, by the grammar of [MS-XLSB] 2.5.166, and that its own functions do not shadow.

A pasted formula is for one language. A file may be opened in any, so its names avoid each language's references and
functions of one letter. Longer ones stay: nobody would look for the Nusselt number under another name than NU because
that is Dutch for NOW.
"""

import re
from functools import cache

from chartfit.export.excel.languages import LANGUAGES

_TRUTHS = "true|false|wahr|falsch|verdadero|verdadeiro|falso|vrai|faux|vero|waar|onwaar"
_NEWER_FUNCTIONS = (
    "ACOT ACOTH AGGREGATE ARABIC AVERAGEIF AVERAGEIFS BASE BITAND BITLSHIFT BITOR BITRSHIFT BITXOR BYCOL BYROW "
    "CHOOSECOLS CHOOSEROWS COMBINA CONCAT COT COTH COUNTIFS CSC CSCH DAYS DECIMAL DROP EXPAND FILTER GAMMA GAUSS "
    "GROUPBY HSTACK IFERROR IFNA IFS IMAGE LAMBDA LET MAKEARRAY MAP MAXIFS MINIFS MUNIT PDURATION PERCENTOF "
    "PERMUTATIONA PHI PIVOTBY PY RANDARRAY REDUCE RRI SCAN SEC SECH SEQUENCE SHEET SHEETS SINGLE SORT SORTBY SUMIFS "
    "SWITCH TAKE TEXTJOIN TOCOL TOROW TRANSLATE UNICHAR UNICODE UNIQUE VSTACK XLOOKUP XMATCH XOR"
)
_MACRO_FUNCTIONS = "ARGUMENT BREAK CALL DIRECTORY ECHO ERROR EVALUATE FOR FORMULA GROUP INPUT RESULT RETURN RUN STEP"


@cache
def _functions(language: str | None) -> frozenset[str]:
    from xlwt.ExcelMagic import all_funcs_by_name

    if language is None:
        foreign = [name for known in LANGUAGES.values() for name in known.other_functions.split() if len(name) == 1]
    else:
        foreign = f"{LANGUAGES[language].renamed.replace('=', ' ')} {LANGUAGES[language].other_functions}".split()
    return frozenset([*all_funcs_by_name, *foreign, *_NEWER_FUNCTIONS.split(), *_MACRO_FUNCTIONS.split()])


def legal_name(name: str, language: str | None = None) -> str:
    """Make a name for a LAMBDA's argument or step, which is never called. With no language, it is for a file."""
    pairs = [known.row_and_column for key, known in LANGUAGES.items() if language is None or key in (language, "en")]
    reference = "|".join(part for pair in pairs for part in (pair, *pair))
    is_cell = re.fullmatch(rf"(?i)[a-z]{{1,3}}\d+|{reference}|{_TRUTHS}", name)
    if re.match(rf"(?i)(?:{reference})\d", name):
        return f"fit_{name}"
    return f"{name}_" if is_cell else name


def callable_name(name: str, language: str | None = None) -> str:
    legal = legal_name(name, language)
    return f"{legal}_fit" if legal.upper() in _functions(language) else legal
