import numpy as np
import pytest

from gmxb.data import us_market_returns
from gmxb.estimation import RETURN_MODELS, fit_model, forecast_log_densities
from gmxb.markets import Lognormal

RETURNS = us_market_returns()["1970":"1999"]


@pytest.mark.parametrize("name", RETURN_MODELS)
def test_densities_add_up_to_the_likelihood_and_see_no_future(name):
    fit = fit_model(RETURNS, name)
    densities = forecast_log_densities(fit.model, RETURNS)
    # A GARCH fit starts from the sample's variance, and its model from the long-run one.
    assert densities.sum() == pytest.approx(fit.log_likelihood, abs=0.5 if "arch" in name else 1e-5)
    earlier = forecast_log_densities(fit.model, RETURNS[:"1989"])
    np.testing.assert_allclose(densities[earlier.index], earlier, atol=1e-9)


def test_a_model_with_no_density_is_refused():
    with pytest.raises(ValueError, match="variance"):
        forecast_log_densities(Lognormal(mu=0.01, sigma=0.0), RETURNS)
    with pytest.raises(ValueError, match="one set of parameters"):
        forecast_log_densities(Lognormal(mu=np.zeros(2), sigma=0.04), RETURNS)
