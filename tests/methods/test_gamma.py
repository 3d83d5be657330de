import numpy as np
import pytest
from scipy.special import gammainccinv, gammaincinv

from agestd.methods.gamma import gamma_quantile


@pytest.mark.parametrize("tail", [0.25, 0.025, 5e-4, 1e-9])
def test_it_agrees_with_scipy(tail):
    top = 1e8 if tail > 1e-6 else 1e5  # beyond that, SciPy itself loses digits in the far tail
    shapes = np.r_[np.geomspace(1e-3, top, 5000), 0, np.nan, np.inf]
    for upper, inverse in ((False, gammaincinv), (True, gammainccinv)):
        found = gamma_quantile(shapes, np.asarray(tail), upper)
        np.testing.assert_allclose(found, inverse(shapes, tail), rtol=1e-10)
