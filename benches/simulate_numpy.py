"""Boyd and Yin's model plan in plain vectorized NumPy: the peer of `simulate.py`.

Usage: simulate_numpy.py STREAMS PATHS
"""

import json
import sys

import numpy as np

YEARS, INTEREST, GROWTH, PERIOD, START = 30, 0.075, 0.04, 30, 0.75
MEAN, VOLATILITY = 0.0822, 0.12
DEFERRED = np.array([0.8, 0.6, 0.4, 0.2])
PERCENTILES = [5, 10, 25, 50, 75, 90, 95]


def main(streams: str, paths: int) -> None:
    _, liability, cost, benefits, payroll = np.loadtxt(
        streams, delimiter=",", skiprows=1, unpack=True
    )
    annuity = np.sum(((1 + GROWTH) / (1 + INTEREST)) ** np.arange(PERIOD))
    generator = np.random.default_rng(1)
    market = np.full(paths, START * liability[0])
    actuarial = market.copy()
    gains = [np.zeros(paths) for _ in DEFERRED]
    was_low, is_out = np.zeros(paths, bool), np.zeros(paths, bool)
    figures = {}
    for year in range(YEARS):
        due = np.maximum(cost[year] + (liability[year] - actuarial) / annuity, 0)
        invested = market + due - benefits[year]
        market = invested * (1 + generator.normal(MEAN, VOLATILITY, paths))
        gains = [market - invested * (1 + INTEREST), *gains[:-1]]
        actuarial = market - sum(share * gain for share, gain in zip(DEFERRED, gains))
        is_out |= market < 0
        market[is_out] = actuarial[is_out] = 0
        owed = liability[year + 1]
        was_low |= market <= 0.4 * owed
        of_year = {
            "market_value": market,
            "actuarial_value": actuarial,
            "unfunded": owed - actuarial,
            "ratio_pct": 100 / owed * actuarial,
            "market_ratio_pct": 100 / owed * market,
            "contribution": due,
            "contribution_pct": 100 / payroll[year] * due,
        }
        for name, values in of_year.items():
            for rank, value in zip(PERCENTILES, np.percentile(values, PERCENTILES)):
                figures[f"simulation.{2001 + year}.{name}.p{rank:02}"] = value
    figures["simulation.chance.below_40_pct"] = 100 * was_low.mean()
    figures["simulation.chance.depletion_pct"] = 100 * is_out.mean()
    json.dump({"figures": figures}, sys.stdout)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
