"""Excel reads a pasted formula in its own language. A file always holds the English names."""

import re
from dataclasses import dataclass
from typing import NamedTuple


class Language(NamedTuple):
    title: str
    renamed: str
    """The functions that exports use, where their names differ."""
    row_and_column: str = "RC"
    """The letters of its references in the R1C1 style, which no name may be."""
    other_functions: str = ""
    """Those whose names are short or plain enough to be a quantity's symbol."""


_DOTTED_BESSEL = " ".join(f"BESSEL{kind}=BESSEL.{kind}" for kind in "IJKY")
LANGUAGES = {
    "en": Language("English", ""),
    "de": Language(
        "Deutsch",
        "ATAN=ARCTAN TANH=TANHYP SQRT=WURZEL IF=WENN ISNUMBER=ISTZAHL ERF=GAUSSFEHLER ERFC=GAUSSFKOMPL NA=NV",
        "ZS",
        "UND ODER NICHT BW ZW RMZ ZZR DM DIA LIA GDA VDB IKV NBW KAPZ ZINS RGP RKP REST WERT ZEIT TAG TAGE MONAT JAHR "
        "DATUM STUNDE SEKUNDE GRAD POTENZ PRODUKT SUMME STEIGUNG ANZAHL RANG LÄNGE TEIL TYP KURS RENDITE GGT KGV",
    ),
    "es": Language(
        "Español",
        "SIN=SENO SQRT=RAIZ IF=SI ISNUMBER=ESNUMERO ERF=FUN.ERROR ERFC=FUN.ERROR.COMPL GAMMALN=GAMMA.LN NA=NOD",
        "FC",
        "Y O NO XO VA VF VNA TIR TASA PAGO DVS DIA MES AÑO HORA FECHA POTENCIA PRODUCTO SUMA PENDIENTE FRECUENCIA "
        "VALOR LARGO GRADOS SIGNO RESIDUO COCIENTE TIPO PRECIO",
    ),
    "fr": Language(
        "Français",
        "SQRT=RACINE IF=SI ISNUMBER=ESTNUM GAMMALN=LNGAMMA",
        "LC",
        "ET OU NON NB VA VC VAN VPM NPM TRI TAUX CAR STXT JOUR MOIS ANNEE HEURE TEMPS DUREE PUISSANCE PRODUIT SOMME "
        "PENTE FREQUENCE DEGRES SIGNE ENT RANG",
    ),
    "it": Language(
        "Italiano",
        "SIN=SEN ATAN=ARCTAN SQRT=RADQ ABS=ASS IF=SE ISNUMBER=VAL.NUMERO PI=PI.GRECO ERF=FUNZ.ERRORE "
        f"ERFC=FUNZ.ERRORE.COMP GAMMALN=LN.GAMMA NA=NON.DISP {_DOTTED_BESSEL}",
        "RC",
        "E O NON VA VAN RATA TASSO NUM ORA ANNO MESE DATA DURATA POTENZA PRODOTTO SOMMA PENDENZA FREQUENZA LUNGHEZZA "
        "GRADI VALORE MEDIA RESTO",
    ),
    "nl": Language(
        "Nederlands",
        "ATAN=BOOGTAN SQRT=WORTEL IF=ALS ISNUMBER=ISGETAL ERF=FOUTFUNCTIE ERFC=FOUT.COMPLEMENT GAMMALN=GAMMA.LN NA=NB "
        + _DOTTED_BESSEL,
        "RK",
        "EN OF NIET NU HW TW IR BET NHW RENTE DAG UUR JAAR TIJD DUUR MACHT SOM LENGTE GRADEN WAARDE AANTAL DEEL",
    ),
    "pt": Language(
        "Português (Brasil)",
        "SIN=SEN SQRT=RAIZ IF=SE ISNUMBER=ÉNÚM MIN=MÍNIMO MAX=MÁXIMO ERF=FUNERRO ERFC=FUNERROCOMPL "
        "GAMMALN=LNGAMA NA=NÃO.DISP",
        "LC",
        "E OU NÃO VP VF VPL BD BDD DPD TIR TAXA PGTO DIA ANO HORA TEMPO POTÊNCIA MULT SOMA GRAUS SINAL",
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
