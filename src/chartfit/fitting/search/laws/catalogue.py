"""The shapes of the standard forms, as places for the search to start from.

x, u, v and w stand for inputs in any order, and c for a coefficient, which takes the sign that is written before it.
A power written as n(2) is fitted, from about 2. The search snaps, drops and adds to these as to any other law.
"""

from functools import cache
from itertools import islice, permutations

from chartfit.fitting.search.laws.law import Factor, Kind, Sum, Term, outline_of, power_of
from chartfit.fitting.search.laws.tidy import tidied
from chartfit.formula.parse import parse
from chartfit.formula.tree import Expr

INPUTS = "xuvw"
MAX_ORDERS, MAX_INPUTS = 12, 4

FORMS = {
    "offset power (Herschel-Bulkley, Ludwik, Hall-Petch)": "c + c*x^n(1)",
    "falling power (pump curve)": "c - c*x^n(2)",
    "two powers (Ramberg-Osgood, Schiller-Naumann, Coffin-Manson)": "c*x^n(-0.5) + c*x^n(1.5)",
    "difference of powers (Lennard-Jones)": "c*x^n(-8) - c*x^n(-4)",
    "power past a threshold": "c + c*(x - c)^n(2)",
    "power up to a limit (Watson)": "c*(1 - c*x)^n(0.5)",
    "shifted power (Swift, Sherman)": "c*(1 + c*x)^n(-1)",
    "saturation (Michaelis-Menten, Langmuir, Sutherland)": "c*x^n(1)/(1 + c*x)",
    "Hill": "c/(1 + c*x^n(-2))",
    "four-parameter logistic (Cross)": "c + c/(1 + c*x^n(1))",
    "Carreau, van Genuchten": "c + c*(1 + c*x^n(2))^n(-0.5)",
    "blend of two powers (Churchill-Usagi, Toth, isentropic flow)": "c*x^n(0.5)*(1 + c*x^n(2))^n(-1)",
    "inhibition (Haldane)": "c*x/(1 + c*x + c*x^2)",
    "ratio of lines": "c*(1 + c*x)/(1 + c*x)",
    "ratio of squares (normal shock)": "c*(1 + c*x^2)/(c*x^2 - 1)",
    "two poles (BET)": "c*x/((1 - c*x)*(1 + c*x))",
    "Sellmeier": "(c + c/(1 - c/x^2) - c*x^2)^0.5",
    "Arrhenius": "c*x^n(0.5)*exp(-c/x)",
    "Antoine": "c*exp(-c/(x + c))",
    "Vogel-Fulcher": "c*exp(c/(x - c))",
    "decay to a level": "c + c*exp(-c*x)",
    "rise to a level (Voce)": "c - c*exp(-c*x)",
    "stretched exponential": "c*exp(-c*x^n(1))",
    "Weibull, Avrami": "c*(1 - exp(-c*x^n(1.5)))",
    "Chapman-Richards": "c*(1 - exp(-c*x))^n(2)",
    "gamma": "c*x^n(1.5)*exp(-c*x^n(1))",
    "two decays": "c*exp(-c*x) + c*exp(-c*x)",
    "rise and decay (Bateman, Morse)": "c*exp(-c*x) - c*exp(-c*x)",
    "diode": "c*(exp(c*x) - 1)",
    "Gompertz": "c*exp(-c*exp(-c*x))",
    "logistic": "c + c/(1 + c*exp(-c*x))",
    "falling logistic (Fermi)": "c/(1 + c*exp(c*x))",
    "Planck in one input": "c*x^n(-4)/(exp(c/x) - 1)",
    "Einstein": "c*exp(c/x)/(x^2*(exp(c/x) - 1)^2)",
    "fin": "c*tanh(c*x^n(1))*x^n(-1)",
    "arctan step": "c + c*atan(c*x - c)",
    "logarithm": "c + c*log(1 + c*x)",
    "logarithmic friction (Petukhov)": "c*log(c*x)^n(-2)",
    "Steinhart-Hart": "1/(c + c*log(x) + c*log(x)^3)",
    "Gauss": "c + c*exp(-c*(x - c)^2)",
    "Lorentz": "c + c/(1 + c*(x - c)^2)",
    "log-normal": "c*exp(-c*log(c*x)^2)",
    "resonance in one input": "c*((1 - c*x^2)^2 + c*x^2)^-0.5",
    "damped wave": "c + c*exp(-c*x)*cos(c*x)",
    "damped sine": "c + c*exp(-c*x)*sin(c*x)",
    "offset product (Ranz-Marshall)": "c + c*x^n(0.5)*u^n(0.5)",
    "saturating product": "c/(1 + c*x^n(1)*u^n(0.5))",
    "exponential of a product": "c*exp(-c*x^n(1)*u^n(0.5))",
    "rise in a product": "c*(1 - exp(-c*x^n(1)*u^n(0.5)))",
    "fin in a product": "c*tanh(c*x^n(1)*u^n(0.5))*x^n(-1)*u^n(-0.5)",
    "rough pipe (Haaland, Swamee-Jain)": "c*(-log(c*u^n(1) + c*x^n(-1)))^-2",
    "Altshul": "c*(u + c/x)^n(0.25)",
    "free convection (Churchill-Chu)": "(c + c*x^n(0.2)*(1 + c*u^n(-0.5))^n(-0.3))^2",
    "cylinder in cross flow (Churchill-Bernstein)": "c + c*x^0.5*u^n(0.3)*(1 + c*x^n(0.6))^n(0.8)",
    "entrance region (Hausen)": "c + c*x*u/(1 + c*x^n(0.7)*u^n(0.7))",
    "turbulent pipe (Petukhov, Gnielinski)": "c*(x - c)*u/(log(c*x)*(log(c*x) + c*u^n(0.7)))",
    "counterflow": "(1 - exp(-c*x*(1 - u)))/(1 - u*exp(-c*x*(1 - u)))",
    "parallel flow": "(1 - exp(-c*x*(1 + u)))/(1 + u)",
    "cross flow, unmixed": "1 - exp(c*x^n(0.22)*(exp(-c*u*x^n(0.78)) - 1)/u)",
    "cross flow, one side mixed": "(1 - exp(-u*(1 - exp(-c*x))))/u",
    "cross flow, the other side mixed": "1 - exp(-(1 - exp(-c*x*u))/u)",
    "one shell": "2/(1 + u + (1 + u^2)^0.5/tanh(c*x*(1 + u^2)^0.5))",
    "Planck": "c*x^n(-5)/(exp(c/(x*u)) - 1)",
    "Planck by frequency": "c*x^n(3)/(exp(c*x/u) - 1)",
    "diode with temperature": "c*(exp(c*x/u) - 1)",
    "resonance": "c*((1 - c*x^2)^2 + c*x^2*u^2)^-0.5",
    "unbalance": "c*x^2*((1 - c*x^2)^2 + c*x^2*u^2)^-0.5",
    "transmissibility": "(1 + c*x^2*u^2)^0.5*((1 - c*x^2)^2 + c*x^2*u^2)^-0.5",
    "van der Waals, Redlich-Kwong": "c*u/(x - c) - c/x^2",
    "competitive inhibition": "c*x/(x + c + c*u)",
    "adsorption with temperature": "c*x/(x + c*exp(-c/u))",
    "first-order kinetics": "c*(1 - exp(-c*x*exp(-c/u)))",
    "rainfall intensity": "c*u^n(0.2)*(x + c)^n(-0.8)",
    "Johnson-Cook": "(c + c*x^n(0.4))*(1 + c*log(u))",
    "affinity": "c*u^2 - c*x^2 + c*x*u",
    "an input as a power (polytropic change, compound growth)": "c*exp(c*u*log(x))*x^n(-1)",
    "the same below a limit (Otto, Brayton)": "c - c*exp(-c*u*log(x))*x^n(1)",
    "ratio of planes": "(c + c*x + c*u)/(1 + c*x + c*u)",
    "ratio with a product": "(c + c*x*u)/(1 + c*x + c*u^n(1))",
    "radiation": "c*(x^4 - u^4)",
    "difference to a power": "c*(x - u)^n(1.25)",
    "logarithmic mean": "c*(x - u)/log(x/u)",
    "radiation and convection": "c*v*(x - u) + c*(x^4 - u^4)",
    "packed bed (Ergun)": "c*x*(1 - v)^2/(v^3*u^2) + c*x^2*(1 - v)/(v^3*u)",
    "creep": "c*x^n(2)*v^n(-1)*exp(-c/u)",
}  # fmt: skip

_KINDS = {"exp": Kind.EXP, "log": Kind.LOG, "tanh": Kind.TANH, "atan": Kind.ATAN, "sin": Kind.SIN, "cos": Kind.COS}


@cache
def standard_forms(inputs: int) -> list[tuple[Sum, bool]]:
    """List the standard forms, each with whether it uses all the inputs.

    Their coefficients are ±1, to be scaled to the data.
    """
    forms = []
    for text in FORMS.values() if inputs <= MAX_INPUTS else ():
        # abs() marks a fitted power, as no form has another use for it.
        expr = parse(text.replace("^n(", "^abs(n*")).expr
        used = [name for name in INPUTS if name in expr.names]
        for order in islice(permutations(range(inputs), len(used)), MAX_ORDERS):
            forms.append((_to_sum(expr, dict(zip(used, order, strict=True))), len(used) == inputs))
    return forms


@cache
def standard_keys(inputs: int) -> frozenset[str]:
    return frozenset(outline_of(law).key for form, _ in standard_forms(inputs) if (law := tidied(form)))


def _to_sum(expr: Expr, inputs: dict[str, int]) -> Sum:
    if expr.op in ("+", "-", "neg"):
        *first, last = (_to_sum(part, inputs) for part in expr.args)
        sign = 1 if expr.op == "+" else -1
        return (*(first[0] if first else ()), *(term._replace(coefficient=sign * term.coefficient) for term in last))
    return (_to_term(expr, inputs),)


def _to_term(expr: Expr, inputs: dict[str, int]) -> Term:
    if expr.op == "number":
        return Term(expr.value, False)
    if expr.op == "name":
        return Term(1.0, False, (power_of(inputs[expr.name]),)) if expr.name in inputs else Term(1.0, True)
    if expr.op in ("*", "/"):
        left, right = (_to_term(part, inputs) for part in expr.args)
        sign = 1 if expr.op == "*" else -1
        factors = tuple(factor._replace(power=sign * factor.power) for factor in right.factors)
        return Term(left.coefficient * right.coefficient**sign, left.is_free or right.is_free, left.factors + factors)
    if expr.op == "^":
        (base,), power = _to_term(expr.args[0], inputs).factors, expr.args[1]
        value = power.args[0].args[1].value if power.op == "abs" else power.value
        return Term(1.0, False, (base._replace(power=value, is_free=power.op == "abs"),))
    if expr.op in _KINDS:
        return Term(1.0, False, (Factor(_KINDS[expr.op], _to_sum(expr.args[0], inputs)),))
    terms = _to_sum(expr, inputs)
    is_negated_monomial = len(terms) == 1 and not any(factor.kind == Kind.LOG for factor in terms[0].factors)
    return terms[0] if is_negated_monomial else Term(1.0, False, (Factor(Kind.BRACKET, terms),))
