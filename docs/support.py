"""The table of contract by market by feature, found by valuing a short contract of every kind in every market."""

import warnings
from dataclasses import replace

import numpy as np

import gmxb
from gmxb import markets
from gmxb.replication.markdown import markdown_table

LEAD = """# What prices where

`make docs` writes this page by calling `gmxb.value` on every pair. A cell is the method that it chose, or the number of
its reason for refusing. `fair_fee` and `greeks` take the same pairs; [valuation.md](valuation.md) has the methods."""
SHORT = {"finite differences": "PDE", "simulation": "sim.", "closed form": "formula"}
PATHS = 50

MORTALITY = gmxb.ConstantForce(force=2.0)  # so that a lifetime is soon over
CURVE = gmxb.YieldCurve(maturities=(1, 10), yields=(0.03, 0.05))
RANDOM_RATES = gmxb.HullWhite(curve=CURVE, mean_reversion=0.2, volatility=0.01)
HESTON = gmxb.Heston(v0=0.04, kappa=1.5, theta=0.04, xi=0.5, rho=-0.7)
JUMPS = gmxb.Jumps(rate=0.5, mean=-0.1, sd=0.1)


def all_markets() -> dict[str, object]:
    flat = gmxb.HybridMarket.black_scholes(rate=0.04, volatility=0.2)
    drawn = flat.simulate(times=np.arange(12 * 10 + 1) / 12, paths=PATHS, rng=0)
    chain = markets.MarkovChain.two_regimes(p12=0.04, p21=0.2)
    factors = (markets.FactorVolatility(level=0.1), markets.FactorVolatility(level=0.05))
    lattice = markets.HoLeeLattice(curve=CURVE, volatilities=factors, horizon=8, steps_per_year=2)
    return {
        "Flat rate": flat,
        "Curve": gmxb.Market(rates=CURVE, equity=gmxb.BlackScholes(0.2)),
        "Hull-White": gmxb.HybridMarket(rates=RANDOM_RATES, volatility=0.2, correlation=0.2),
        "Heston": gmxb.Market(rates=CURVE, equity=HESTON),
        "Merton, Hull-White": gmxb.Market(rates=RANDOM_RATES, equity=gmxb.Merton(volatility=0.2, jumps=JUMPS)),
        "Heston, jumps, correlated Hull-White": gmxb.Market(
            rates=RANDOM_RATES, equity=replace(HESTON, jumps=JUMPS), rate_correlation=0.2
        ),
        "Regimes": gmxb.Market(rates=CURVE, equity=markets.RegimeSwitching(volatilities=(0.12, 0.27), chain=chain)),
        "Scenario set": markets.ScenarioSet(times=drawn.times, levels={"equity": drawn.stock}, discount=drawn.discount),
        "Vasicek or CIR": gmxb.CIR(mean_reversion=0.2, long_run_rate=0.05, volatility=0.05),
        "Lattice": markets.LatticeMarket(rates=lattice, volatility=0.2),
    }


def released_contracts() -> dict[str, object]:
    annuity, floor = gmxb.Annuity.certain(5), {"term": 2, "fee": 0.01}
    draws = {"withdrawal_rate": 0.5, "fee": 0.01, "withdrawals_per_year": 1}
    income = gmxb.GMIB(payout_rate=0.2, annuity=annuity, fee_basis="continuous", **floor)
    return {
        "GMMB": gmxb.GMMB(**floor),
        "GMDB, roll-up": gmxb.GMDB(rollup=0.03, **floor),
        "GMDB, lookback": gmxb.GMDB(lookback=True, **floor),
        "GMAB, rollovers": gmxb.GMAB(rollovers=(1,), **floor),
        "GMAB, voluntary reset": gmxb.GMAB(reset=gmxb.Reset(threshold=1.1, term=1), **floor),
        "GMIB, roll-up": replace(income, guarantees=("rollup",)),
        "GMIB, roll-up and lookback": income,
        "GMWB, static": gmxb.GMWB(**draws),
        "GMWB, optimal surrender": gmxb.GMWB(behaviour="total", surrenders_per_year=1, penalty=0.02, **draws),
        "GMWB, optimal withdrawals": gmxb.GMWB(behaviour="partial", penalty=0.1, **draws),
        "GLWB": gmxb.GLWB(**draws),
        "GAO": gmxb.GAO(annuity=annuity, payout_rate=0.22, **floor),
        "EIA, point to point": gmxb.EIA(design="ptp", term=2),
        "EIA, ratchet": gmxb.EIA(design="car", term=2, cap=0.1),
    }


def policies() -> dict[str, object]:
    plain = gmxb.Policy(riders=(gmxb.MaturityBenefit(), gmxb.DeathBenefit()), term=2, fee=0.01)
    stepped = gmxb.BenefitBase(step_up=True, rollup=0.03)
    for_life = gmxb.WithdrawalBenefit(rate=0.3, for_life=True, deferral=1, base=stepped)
    income = gmxb.IncomeBenefit(payout_rate=0.22, annuity=gmxb.Annuity.certain(5))
    return {
        "Maturity and death benefits": plain,
        "In force": replace(plain, riders=gmxb.MaturityBenefit(base=gmxb.BenefitBase(level=120)), duration=3),
        "Step-up and roll-up": replace(plain, riders=gmxb.MaturityBenefit(base=stepped)),
        "Fee on the base": replace(plain, fee_on="base"),
        "Two funds": replace(plain, funds=(gmxb.Fund(share=0.5, charge=0.01), gmxb.Fund(share=0.5))),
        "Lapses by year, surrender charges": replace(
            plain, lapses=gmxb.Lapses(rate=(0.1, 0.05)), surrender_charges=(0.01,)
        ),
        "Dynamic lapses": replace(plain, lapses=gmxb.DynamicLapses.c3_phase_2(0.05)),
        "Optimal lapses": replace(plain, lapses=gmxb.OptimalLapses()),
        "Income and death benefits": replace(plain, riders=(income, gmxb.DeathBenefit())),
        "Deferred lifetime withdrawals, death benefit": replace(
            plain, riders=(for_life, gmxb.DeathBenefit()), term=None
        ),
    }


def options_for(contract: object, market: object) -> dict[str, object]:
    mortal = isinstance(contract, gmxb.GMDB | gmxb.GLWB | gmxb.Policy)
    short_rate = 0.04 if isinstance(market, gmxb.CIR) else None
    return {"mortality": MORTALITY if mortal else None, "short_rate": short_rate, "paths": PATHS}


def page() -> str:
    columns, reasons = all_markets(), []

    def cell(contract: object, market: object) -> str:
        try:
            with warnings.catch_warnings(action="ignore", category=gmxb.InputWarning):
                method = gmxb.value(contract, market, **options_for(contract, market)).method
        except ValueError as error:
            reason = str(error).replace(f", got a {type(contract).__name__}", "")
            reasons.extend([reason] * (reason not in reasons))
            return f"no ({reasons.index(reason) + 1})"
        return SHORT.get(method, method)

    parts = [LEAD]
    for title, contracts in (("Contracts", released_contracts()), ("Features of a `Policy`", policies())):
        rows = [
            (name, *(cell(contract, market) for market in columns.values())) for name, contract in contracts.items()
        ]
        parts += [f"## {title}", markdown_table(("", *columns), rows)]
    listed = "\n".join(f"{number}. {reason[0].upper()}{reason[1:]}." for number, reason in enumerate(reasons, 1))
    return "\n\n".join([*parts, "## Refusals", listed]) + "\n"
