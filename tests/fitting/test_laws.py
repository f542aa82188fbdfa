"""The law search's own arithmetic, against the formula tree's."""

import numpy as np
import pytest

from chartfit.fitting.search.laws.anatomy import dissect
from chartfit.fitting.search.laws.batch import Batch, Sample
from chartfit.fitting.search.laws.reduction import rearranged
from chartfit.fitting.search.laws.spelling import write_law
from chartfit.fitting.search.laws.starts import scaled_forms
from chartfit.fitting.search.laws.tidy import tidied
from chartfit.formula.parse import parse

X = np.random.default_rng(0).uniform([[0.5], [0.1], [0.2]], [[3], [0.9], [0.7]], (3, 9))
SAMPLE = Sample(X, np.ones(9), np.ones(9), in_logs=False)


def printed_values(law):
    formula, values = write_law(law, ["x", "u", "v"], {"x", "u", "v"})
    return np.broadcast_to(parse(formula.text)(values | dict(zip("xuv", X, strict=True))), 9)


@pytest.fixture(scope="module")
def laws():
    from random import Random

    forms = list(scaled_forms(SAMPLE, Random(1)))[::5]
    with np.errstate(all="ignore"):
        batch = Batch(forms, SAMPLE)
        values = batch.evaluate(batch.numbers)
    return [(law, own) for law, own in zip(forms, values, strict=True) if np.isfinite(own).all() and tidied(law)]


def test_a_law_has_one_value_in_a_batch_tidied_and_in_print(laws):
    assert len(laws) > 100
    for law, values in laws:
        assert printed_values(tidied(law)) == pytest.approx(values, rel=1e-7, abs=1e-12)


def test_the_jacobian_leads_back_to_a_law_that_was_disturbed(laws):
    reached = 0
    for law, values in laws[::4]:
        batch = Batch([law], Sample(X, values, 1 / abs(values), in_logs=False))
        batch.numbers[batch._free_at] *= 1.002
        reached += batch.fit(25)[0][0] < 1e-9
    assert reached > 0.95 * len(laws[::4])


def test_rearranging_keeps_most_functions_as_they_were(laws):
    same = []
    for anatomy, (_, values) in zip(dissect([law for law, _ in laws], SAMPLE), laws, strict=True):
        others = filter(None, map(tidied, rearranged(anatomy)))
        same += [np.allclose(printed_values(other), values, rtol=1e-6) for other in others]
    assert np.mean(same) > 0.85  # the rest round a coefficient to 1, or take two near powers for one
