"""Names that Excel takes, by the grammar of [MS-XLSB] 2.5.166, and that its own functions do not shadow."""

import re
from functools import cache

_CELL = re.compile(r"(?i)[a-z]{1,3}\d+|rc?|c|true|false")
_R1C1_START = re.compile(r"(?i)(?:r|c|rc)\d")
_NEWER_FUNCTIONS = (
    "ACOT ACOTH AGGREGATE ARABIC AVERAGEIF AVERAGEIFS BASE BITAND BITLSHIFT BITOR BITRSHIFT BITXOR BYCOL BYROW "
    "CHOOSECOLS CHOOSEROWS COMBINA CONCAT COT COTH COUNTIFS CSC CSCH DAYS DECIMAL DROP EXPAND FILTER GAMMA GAUSS "
    "GROUPBY HSTACK IFERROR IFNA IFS IMAGE LAMBDA LET MAKEARRAY MAP MAXIFS MINIFS MUNIT PDURATION PERCENTOF "
    "PERMUTATIONA PHI PIVOTBY PY RANDARRAY REDUCE RRI SCAN SEC SECH SEQUENCE SHEET SHEETS SINGLE SORT SORTBY SUMIFS "
    "SWITCH TAKE TEXTJOIN TOCOL TOROW TRANSLATE UNICHAR UNICODE UNIQUE VSTACK XLOOKUP XMATCH XOR"
)
_MACRO_FUNCTIONS = "ARGUMENT BREAK CALL DIRECTORY ECHO ERROR EVALUATE FOR FORMULA GROUP INPUT RESULT RETURN RUN STEP"


@cache
def _functions() -> frozenset[str]:
    from xlwt.ExcelMagic import all_funcs_by_name

    return frozenset([*all_funcs_by_name, *_NEWER_FUNCTIONS.split(), *_MACRO_FUNCTIONS.split()])


def legal_name(name: str) -> str:
    """For a LAMBDA's argument or step, which is never called."""
    return f"fit_{name}" if _R1C1_START.match(name) else f"{name}_" if _CELL.fullmatch(name) else name


def callable_name(name: str) -> str:
    legal = legal_name(name)
    return f"{legal}_fit" if legal.upper() in _functions() else legal
