import numpy as np
import pytest
import scipy.special

from epiwidgets.core.measures import chdtrc


@pytest.mark.parametrize("df", [1, 2, 3, 4, 11, 99, 100, 101, 5000, np.nan])
def test_the_chi_square_tail_is_scipys(df):
    statistics = np.array([0, np.nan, df, *np.geomspace(1e-12, 1300, 200)])
    expected = scipy.special.chdtrc(df, statistics)
    np.testing.assert_allclose(chdtrc(df, statistics), expected, rtol=1e-12)
