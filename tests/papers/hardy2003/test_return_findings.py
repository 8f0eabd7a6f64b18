"""Second methods for the findings of chapters 2 to 5."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from gmxb.data.frozen import sp500_total_returns
from gmxb.estimation.regime_filter import two_regime_log_likelihood
from gmxb.estimation.selection import fit_model
from gmxb.markets.equity.regime_switching import RSLN
from gmxb.markets.joint.wilkie import Wilkie
from gmxb.papers.hardy2003.inputs.return_models import ReturnModels
from gmxb.papers.hardy2003.inputs.wilkie import Cascade
from gmxb.replication.tables import published, read_results

TO_1999, TO_2001 = (sp500_total_returns()["1956-02":last] for last in ("1999-12", "2001-12"))


def printed(exhibit):
    return {key: float(text) for key, text in published("hardy2003")[exhibit].items()}


@pytest.fixture
def ours(root):
    return lambda exhibit: read_results(root / f"results/hardy2003/{exhibit}.csv")


def test_wilkie_equations_as_printed(rng):
    p, real = Cascade().canada, [0.037]
    assert np.exp(p["w_y"] * p["mu_q"] + p["mu_y"]) > 1
    for shock in p["sigma_c"] * rng.standard_normal(20_000):
        real.append(p["mu_c"] * np.exp(p["a_c"] * real[-1] + shock))
    assert np.corrcoef(real[1:], real[:-1])[0, 1] == pytest.approx(0.04, abs=0.025)
    paths = Wilkie(**p | {"d_c": 0}).scenarios(steps=80, paths=2000, rng=rng)
    assert np.corrcoef(np.log(paths.long_yield[:, -2:].T - p["mu_q"]))[0, 1] == pytest.approx(0.95, abs=0.01)
    assert paths.dividend_yield.mean() == pytest.approx(0.04, abs=0.001)


def test_printed_garch_errors_ignore_correlation():
    from arch import arch_model

    other = arch_model(100 * TO_2001.to_numpy()).fit(disp="off", cov_type="classic", backcast=1e4 * TO_2001.var())
    fit = fit_model(TO_2001, "garch")
    assert fit.log_likelihood == pytest.approx(other.loglikelihood + 551 * np.log(100), abs=0.05)
    np.testing.assert_allclose([fit.parameters[name] for name in ("alpha1", "beta")], other.params[2:], atol=1e-3)
    np.testing.assert_allclose([fit.std_errors[name] for name in ("alpha1", "beta")], other.std_err[2:], rtol=0.02)
    alone = np.diag(np.linalg.inv(other.param_cov))[2:] ** -0.5
    np.testing.assert_allclose(alone, [0.009, 0.008], atol=6e-4)
    assert (other.std_err[2:] > 2.5 * alone).all()


def test_stable_likelihood_is_higher_inside_the_range():
    from scipy.interpolate import CubicSpline

    knots = np.linspace(TO_1999.min(), TO_1999.max(), 50)  # scipy takes a millisecond a point
    for held, expected in ((None, 947.2), (-1, 945.3)):
        alpha, beta, scale, location = fit_model(TO_1999, "stable", beta=held).parameters.values()
        density = stats.levy_stable.logpdf(
            knots, alpha, beta, location - beta * scale * np.tan(np.pi * alpha / 2), scale
        )
        assert CubicSpline(knots, density)(TO_1999).sum() == pytest.approx(expected, abs=0.06)


def test_selection_columns_from_the_printed_likelihoods(ours):
    table = printed("table_3_6")

    def gain(series, model, over):
        return table[f"series={series}/model={model}", "loglik"] - table[f"series={series}/model={over}", "loglik"]

    assert np.exp([-gain(key, "rsar2", "rsln2") for key in ("tse300", "sp500")]) == pytest.approx(
        [0.74, 0.67], abs=0.005
    )
    assert table["series=tse300/model=rsar2", "loglik"] - 4 * np.log(527) == pytest.approx(897.9, abs=0.05)
    p_value = stats.chi2.sf(2 * gain("sp500", "rsln2", "arch"), 3)
    assert ours("table_3_6")["series=sp500/model=arch", "lrt_p_upper_bound"].value == pytest.approx(p_value, rel=0.1)


def test_two_three_regime_maxima(ours):
    from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

    other = MarkovRegression(TO_2001.to_numpy(), k_regimes=3, switching_variance=True)
    for exhibit, expected in (("table_3_7", 993.10), ("corrected/table_3_7", 993.11)):
        model = RSLN.from_parameters({name: result.value for (_, name), result in ours(exhibit).items()})
        moves = (model.chain.transition + 1e-9) / (1 + 3e-9)
        assert other.loglike(np.r_[moves.T[:2].ravel(), model.mu, model.sigma**2]) == pytest.approx(expected, abs=0.003)


def test_sojourn_table_by_enumeration():
    paths, moves = np.array(list(product((0, 1), repeat=12))), np.array([[0.9625, 0.0375], [0.2108, 0.7892]])
    chances = np.array([0.2108, 0.0375])[paths[:, 0]] / 0.2483 * moves[paths[:, :-1], paths[:, 1:]].prod(axis=1)
    column = np.array(list(printed("table_4_4").values()))
    np.testing.assert_allclose(
        column - np.bincount(12 - paths.sum(axis=1), chances), 0.0009 * np.eye(13)[11], atol=6e-7
    )
    assert column.sum() == pytest.approx(1.0009, abs=5e-6)


def test_rsln_tail_within_the_rounding_of_its_parameters(ours, rng):
    rounded, computed = ReturnModels().rsln_to_1999, ours("text_4_rsln")
    finer = rounded | {"mu1": 0.0124, "mu2": -0.0157, "p12": 0.0375, "p21": 0.2108}
    models = [RSLN.from_parameters(parameters) for parameters in (rounded, finer)]
    paths = [model.simulate(steps=120, paths=40_000, rng=rng) for model in models]
    for (row, column), value in printed("text_4_rsln").items():
        if column == "probability":
            months, factor = (float(part.split("=")[1]) for part in row.split("/"))
            exact = models[1].accumulation_law(int(months)).cdf(factor)
            assert exact == pytest.approx(value, abs=0.001 if value < 0.1 else 0.01)
            sampled = [np.mean(index[:, int(months)] < factor) for index in paths]
            assert sampled == pytest.approx([computed[row, column].value, exact], abs=3.5 * np.sqrt(value / 40_000))


def test_ar1_volatility_from_the_covariance_matrix(ours):
    def h(months):
        loadings = np.linalg.inv(np.eye(months) - 0.082 * np.eye(months, k=-1))
        return np.sqrt((loadings @ loadings.T).sum())

    assert ours("text_4_ar1")["calibrated", "sigma"].value == pytest.approx(0.18714 / h(12), abs=1e-5)
    assert 0.18714 / h(11) == pytest.approx(0.05221, abs=1e-5)


def test_posterior_means_by_importance_sampling(ours, rng):
    count, returns = 40_000, TO_1999.to_numpy(copy=True)
    priors = [
        *(stats.norm(0, 0.02), stats.gamma((865 / 849) ** 2, scale=849**2 / 865), stats.beta(2, 48)),
        *(stats.norm(0, 0.02), stats.gamma((190 / 1000) ** 2, scale=1000**2 / 190), stats.beta(2, 6)),
    ]
    proposals = [
        stats.norm(0.012, 0.0025),
        stats.gamma(60, scale=13.5),
        *priors[2:4],
        stats.gamma(4, scale=45),
        priors[5],
    ]
    draws = np.array([law.rvs(count, random_state=rng) for law in proposals])
    logs = sum(prior.logpdf(x) - law.logpdf(x) for prior, law, x in zip(priors, proposals, draws, strict=True))
    draws[[1, 4]] **= -0.5
    logs += [two_regime_log_likelihood(returns, *point) for point in draws.T.tolist()]
    weights = np.exp(logs - logs.max()) / np.exp(logs - logs.max()).sum()
    for result, values in zip(ours("table_5_1").values(), draws, strict=True):
        error = np.linalg.norm(weights * (values - weights @ values))
        assert abs(weights @ values - result.value) < 3.5 * np.hypot(error, result.std_error)
