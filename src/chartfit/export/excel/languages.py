"""Excel reads a pasted formula in its own language. A file always holds the English names."""

import re
from dataclasses import dataclass
from typing import NamedTuple


class Language(NamedTuple):
    title: str
    renamed: str
    """The functions that exports use, where their names differ."""


_DOTTED_BESSEL = " ".join(f"BESSEL{kind}=BESSEL.{kind}" for kind in "IJKY")
LANGUAGES = {
    "en": Language("English", ""),
    "de": Language(
        "Deutsch", "ATAN=ARCTAN TANH=TANHYP SQRT=WURZEL IF=WENN ISNUMBER=ISTZAHL ERF=GAUSSFEHLER ERFC=GAUSSFKOMPL NA=NV"
    ),
    "es": Language(
        "Español",
        "SIN=SENO SQRT=RAIZ IF=SI ISNUMBER=ESNUMERO ERF=FUN.ERROR ERFC=FUN.ERROR.COMPL GAMMALN=GAMMA.LN NA=NOD",
    ),
    "fr": Language("Français", "SQRT=RACINE IF=SI ISNUMBER=ESTNUM GAMMALN=LNGAMMA"),
    "it": Language(
        "Italiano",
        "SIN=SEN ATAN=ARCTAN SQRT=RADQ ABS=ASS IF=SE ISNUMBER=VAL.NUMERO PI=PI.GRECO ERF=FUNZ.ERRORE "
        f"ERFC=FUNZ.ERRORE.COMP GAMMALN=LN.GAMMA NA=NON.DISP {_DOTTED_BESSEL}",
    ),
    "nl": Language(
        "Nederlands",
        "ATAN=BOOGTAN SQRT=WORTEL IF=ALS ISNUMBER=ISGETAL ERF=FOUTFUNCTIE ERFC=FOUT.COMPLEMENT GAMMALN=GAMMA.LN NA=NB "
        + _DOTTED_BESSEL,
    ),
    "pt": Language(
        "Português (Brasil)",
        "SIN=SEN SQRT=RAIZ IF=SE ISNUMBER=ÉNÚM MIN=MÍNIMO MAX=MÁXIMO ERF=FUNERRO ERFC=FUNERROCOMPL "
        "GAMMALN=LNGAMA NA=NÃO.DISP",
    ),
}


@dataclass(frozen=True)
class Spelling:
    """How the user's spreadsheet wants a formula."""

    decimal: str = "."
    separator: str = ","
    language: str = "en"

    def translated(self, formula: str) -> str:
        names = dict(pair.split("=") for pair in LANGUAGES[self.language].renamed.split())
        return re.sub(r"(?<![\w.])[A-Z]+(?=\()", lambda call: names.get(call[0], call[0]), formula)


ENGLISH = Spelling()
