import gc
import multiprocessing
import os
import sys
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

import ivdur
from ivdur import EstimationError, OptionError
from ivdur.inference import parallel, workers
from ivdur.inference.bootstrap import Draws, Inference, Resampler, run_bootstrap

VALUES = np.random.default_rng(0).normal(size=40)
ARM = np.arange(40) % 2
forks = pytest.mark.skipif(
    sys.platform != "linux" or sys.version_info >= (3, 12), reason="only Python 3.11 on Linux always forks"
)


def resampler(weights=None, within=ARM, cluster=None, values=VALUES):
    weights = np.ones(40) if weights is None else weights
    return Resampler(weights, within=within, cluster=cluster, sort_keys=[values])


def many(sampler, count=500):
    return np.array([sampler.weights(np.random.default_rng(seed)) for seed in range(count)])


def inference(bootstrap, cores=1, seed=0, interval="bootstrap"):
    return Inference.parse(
        interval=interval,
        allowed=("bootstrap", "wald"),
        level=0.95,
        bootstrap=bootstrap,
        seed=seed,
        cores=cores,
    )


def mean(weights):
    return np.array([weights @ VALUES / weights.sum()])


def slow_mean(weights):
    """Slow enough to be worth a second core. Fails if the first row is drawn three times."""
    time.sleep(0.003)
    if weights[0] >= 3:
        raise EstimationError(f"drawn {weights[0]:g} times.")
    return mean(weights)


def process_id(_):
    time.sleep(0.003)
    return os.getpid()


def process_ids():
    return set(parallel.map_on_cores(process_id, range(60), 2))


def test_people_are_drawn_evenly_within_each_cell():
    drawn = many(resampler())
    assert (drawn @ ARM == 20).all() and (drawn.sum(axis=1) == 40).all() and not (drawn % 1).any()
    assert drawn.mean(axis=0) == pytest.approx(1, abs=0.18) and drawn.var() == pytest.approx(0.95, abs=0.04)


def test_a_whole_weight_counts_people_and_any_other_travels_with_its_row():
    counts = np.arange(40.0) % 5
    drawn = many(resampler(counts))
    assert (drawn @ ARM == counts @ ARM).all() and not drawn[:, counts == 0].any()
    assert drawn[:, counts == 4].var() == pytest.approx(4 * 0.9, rel=0.1)
    np.testing.assert_allclose(many(resampler(counts + 0.5)), many(resampler()) * (counts + 0.5))


@pytest.mark.parametrize(("cluster", "fixed_arms"), [(np.arange(40) % 10, True), (np.arange(40) // 4, False)])
def test_clusters_are_drawn_whole_and_within_cells_if_they_nest(cluster, fixed_arms):
    within = ARM if fixed_arms else np.arange(40) // 3 % 2
    drawn = many(resampler(within=within, cluster=7 * cluster))
    assert all((np.ptp(drawn[:, cluster == code], axis=1) == 0).all() for code in range(10))
    assert (drawn.sum(axis=1) == 40).all() and (np.ptp(drawn @ within) == 0) == fixed_arms


def test_draws_follow_the_rows_when_they_are_shuffled():
    order = np.random.default_rng(1).permutation(40)
    shuffled = resampler(within=ARM[order], values=VALUES[order])
    np.testing.assert_array_equal(many(shuffled, 5), many(resampler(), 5)[:, order])


def test_percentiles_and_errors_leave_out_failed_draws():
    values = np.append(np.arange(999.0, 0, -1), np.nan)
    draws = Draws(range(1000), ("a", "b"), np.column_stack([values, np.full(1000, np.nan)]), ("no root.",))
    np.testing.assert_allclose(draws.percentile_intervals(0.95), [[25, 975], [np.nan, np.nan]])
    np.testing.assert_allclose(draws.std_errors(), [np.std(values[:-1], ddof=1), np.nan])
    assert "1 of 1,000" in draws.warnings()[0] and draws.warnings()[0].endswith("no root.")


def test_the_standard_error_of_a_mean_is_the_textbooks():
    draws = run_bootstrap(mean, ["mean"], resampler(within=0 * ARM), inference(2000))
    assert draws.std_errors() == pytest.approx(VALUES.std() / np.sqrt(40), rel=0.05) and not draws.warnings()


def test_a_draw_depends_on_the_seed_and_its_number_alone():
    def frame(*arguments, **keywords):
        return run_bootstrap(mean, ["mean"], resampler(), inference(*arguments, **keywords)).frame()

    assert frame(range(7, 12)).equals(frame(20).loc[7:11]) and not frame(20, seed=1).equals(frame(20))
    assert frame(5).loc[3, "mean"] == mean(resampler().weights(np.random.default_rng([0, 3])))


@pytest.mark.parametrize("platform", [sys.platform, "one without fork"])
def test_draws_and_failures_are_the_same_on_any_number_of_cores(platform, monkeypatch):
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform=platform, version_info=sys.version_info))
    one, three = (run_bootstrap(slow_mean, ["mean"], resampler(), inference(60, c)) for c in (1, 3))
    np.testing.assert_array_equal(one.values, three.values)
    assert one.failures == three.failures and len(one.failures) == np.isnan(one.values).sum() > 0


def test_if_every_draw_fails_only_a_bootstrap_interval_is_refused():
    def fail(_):
        raise EstimationError("no root.")

    with pytest.raises(EstimationError, match=r"every bootstrap draw failed.*no root"):
        run_bootstrap(fail, ["a"], resampler(), inference(3))
    assert len(run_bootstrap(fail, ["a"], resampler(), inference(3, interval="wald")).failures) == 3
    assert run_bootstrap(fail, ["a"], resampler(), inference(None, interval="wald")) is None


@pytest.mark.parametrize("bootstrap", [1, -5, 2.5, range(-1, 9), 10**7])
def test_an_impossible_number_of_draws_is_refused(bootstrap):
    with pytest.raises(OptionError, match="bootstrap"):
        inference(bootstrap)


@forks
def test_work_leaves_the_process_and_no_worker_outlives_it():
    assert process_ids() > {os.getpid()} and not multiprocessing.active_children()


def test_nothing_is_forked_beside_a_working_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(process_ids).result() == process_ids() == {os.getpid()}


@forks
def test_a_worker_of_the_users_own_pool_can_use_several_cores():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert len(pool.apply(process_ids)) == 1


@forks
def test_a_fault_in_a_worker_or_its_death_reaches_the_caller():
    parent = os.getpid()
    with pytest.raises(ZeroDivisionError):
        list(parallel.map_on_cores(lambda task: process_id(task) / (task - 50), range(60), 2))
    with pytest.raises(EstimationError, match="worker process was stopped"):
        list(parallel.map_on_cores(lambda task: process_id(task) == parent or os._exit(1), range(60), 2))


@pytest.mark.parametrize("estimator", ["two_stage_rank", "rpsftm", "ivlr"])
def test_memory_does_not_grow_with_the_draws_even_without_the_garbage_collector(estimator):
    data = ivdur.simulate(n=2000)
    columns = {"duration": "weeks", "treatment": "treated", "instrument": "offered", "censor_time": 52}
    columns |= {} if estimator == "rpsftm" else {"covariates": "age"}

    def peak(draws):
        tracemalloc.start()
        getattr(ivdur, estimator)(data, **columns, bootstrap=draws, cores=1)
        return tracemalloc.get_traced_memory()[1], tracemalloc.stop()

    getattr(ivdur, estimator)(data, **columns, bootstrap=2, cores=1)
    gc.disable()
    try:
        (few, _), (many, _) = peak(5), peak(25)
    finally:
        gc.enable()
    assert many < 1.3 * few
