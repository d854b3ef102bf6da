"""Time the calculators against statsmodels and scipy. Prints a Markdown table."""

import subprocess
import sys
import time
import timeit
from collections.abc import Callable

import numpy as np
from scipy.stats.contingency import odds_ratio
from statsmodels.stats.contingency_tables import StratifiedTable

import epiwidgets as epi

LARGE_TABLE = (4600, 5400, 27000, 63000)
FIRST_RESULT = {
    "ours": "import epiwidgets as epi; epi.Stratified([[4, 62, 2, 224]] * 5).odds_ratio()",
    "peer": "from statsmodels.stats.contingency_tables import StratifiedTable as T; "
    "T([[[4, 62], [2, 224]]] * 5).oddsratio_pooled_confint()",
}

Job = Callable[[], object]


def best_times(ours: Job, peer: Job, rounds: int) -> list[float]:
    """Seconds for one call of each. They take turns, so that a busy spell slows both."""
    timers = [timeit.Timer(job, timer=time.perf_counter) for job in (ours, peer)]
    calls = [max(1, int(0.05 / timer.timeit(1))) for timer in timers]
    times = [[t.timeit(n) / n for t, n in zip(timers, calls, strict=True)] for _ in range(rounds)]
    return list(np.min(times, axis=0))


def stratified(size: int, *, with_zeros: bool = False) -> tuple[Job, Job]:
    """Each library gets an integer array in the layout that it asks for."""
    rows = np.random.default_rng(1).integers(5, 200, (size, 4))
    if with_zeros:
        rows[::4, 2] = 0
    stacked = rows.T.reshape(2, 2, size).copy()

    def ours() -> list[float]:
        table = epi.Stratified(rows)
        estimate = table.odds_ratio()
        tests = table.test().statistic, table.homogeneity().statistic
        return [estimate.value, estimate.lower, estimate.upper, *tests]

    def peer() -> list[float]:
        table = StratifiedTable(stacked)
        tests = table.test_null_odds().statistic, table.test_equal_odds().statistic
        return [table.oddsratio_pooled, *table.oddsratio_pooled_confint(), *tests]

    np.testing.assert_allclose(ours(), peer(), rtol=1e-6)
    return ours, peer


def exact() -> tuple[Job, Job]:
    def ours() -> list[float]:
        estimate = epi.TwoByTwo(*LARGE_TABLE).odds_ratio(method="exact")
        return [estimate.value, estimate.lower, estimate.upper]

    def peer() -> list[float]:
        result = odds_ratio(np.reshape(LARGE_TABLE, (2, 2)))
        return [result.statistic, *result.confidence_interval()]

    np.testing.assert_allclose(ours(), peer(), rtol=1e-6)
    return ours, peer


def first_result() -> tuple[Job, Job]:
    def run(code: str) -> Job:
        return lambda: subprocess.run([sys.executable, "-c", code], check=True)

    return run(FIRST_RESULT["ours"]), run(FIRST_RESULT["peer"])


def main() -> None:
    cases = [
        ("MH odds ratio, CMH and Breslow-Day, 5 strata", "statsmodels", 1, stratified(5), 15),
        ("The same, with zero cells", "statsmodels", 1, stratified(5, with_zeros=True), 15),
        ("The same, 100,000 strata", "statsmodels", 1, stratified(100_000), 15),
        ("The same, with zero cells", "statsmodels", 1, stratified(100_000, with_zeros=True), 15),
        ("Exact odds ratio and interval, 100,000 people", "scipy", 50, exact(), 2),
        ("Import to first MH result", "statsmodels", 2, first_result(), 5),
    ]
    print("| Case | Peer | Ours, ms | Peer's, ms | Times as fast | Target |")
    print("| --- " * 6 + "|")
    for name, peer, target, jobs, rounds in cases:
        own, other = best_times(*jobs, rounds)
        figures = f"{own * 1000:.4g} | {other * 1000:.4g} | {other / own:.3g}"
        print(f"| {name} | {peer} | {figures} | {target} |", flush=True)


if __name__ == "__main__":
    main()
