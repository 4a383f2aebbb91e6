"""Newly started workers, which macOS, Windows and a Python that warns of forks rely on."""

import os
import pickle
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import ivdur
from ivdur import EstimationError
from ivdur.inference import bootstrap, parallel, workers
from ivdur.inference.sending import pack

# It has no `if __name__ == "__main__"`, which Python's own new processes would need.
SCRIPT = """
import os, sys, time
import numpy as np
import ivdur
from ivdur.inference import parallel, workers

print("begun")
workers.can_fork, parallel.WORTH_STARTING_SECONDS, parent = lambda: False, 0, os.getpid()
data = ivdur.simulate(n=600)
roles = {"duration": "weeks", "treatment": "treated", "instrument": "offered", "covariates": ["age", "female"]}
fits = [
    lambda cores: ivdur.wof(data, **roles, censor_time=52, knots=[8], bootstrap=60, cores=cores),
    lambda cores: ivdur.two_stage_rank(data, **roles, censor_time=52, bootstrap=60, cores=cores),
]
shared = workers._shared

def once_the_helper_is_ready(work, waiting, pool, rehearsals):
    rehearsals[0].result()
    sent, submit = [], pool.submit
    pool.submit = lambda *given: sent.append(submit(*given)) or sent[-1].result() and sent[-1]
    yield from shared(work, waiting, pool, rehearsals)
    print("helped" if len(sent) > 2 else "alone")

workers._shared, parallel._BATCH_SECONDS = once_the_helper_is_ready, 1e-3
for fit in fits:
    print(fit(2).draws().equals(fit(1).draws()))
"""


@pytest.fixture(autouse=True)
def without_fork(monkeypatch):
    monkeypatch.setattr(workers, "can_fork", lambda: False)
    monkeypatch.setattr(parallel, "WORTH_STARTING_SECONDS", 0)


def until_helped(work):
    """The outcomes, up to the first from another process. The tasks last two minutes in all."""
    parent = os.getpid()

    def task(number):
        time.sleep(0.01)
        return number, os.getpid(), work(os.getpid() != parent)

    for at, (number, process, _) in enumerate(parallel.map_on_cores(task, range(12_000), 2)):
        assert number == at
        if process != parent:
            return process
    pytest.fail("no helper took part")


def test_a_plain_script_gets_the_same_draws_and_runs_once(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, "-W", "error", tmp_path / "script.py"], capture_output=True, text=True
    )
    assert done.stdout.split() == ["begun", "helped", "True", "helped", "True"], done.stderr
    assert all("warning:" in line for line in done.stderr.splitlines()), done.stderr


@pytest.mark.skipif(os.name != "posix", reason="it asks whether the process exists with a signal")
def test_outcomes_keep_their_order_and_no_helper_outlives_the_work():
    helper = until_helped(lambda helping: None)
    with pytest.raises(ProcessLookupError):
        os.kill(helper, 0)


def test_a_helpers_death_reaches_the_caller():
    calls = []
    # The first call is the rehearsal.
    with pytest.raises(EstimationError, match="worker process was stopped"):
        until_helped(lambda helping: helping and (calls.append(1) or len(calls) < 2 or os._exit(1)))


def test_work_that_cannot_be_sent_runs_on_threads():
    lock = threading.Lock()

    def work(task):
        time.sleep(0.003)
        return lock.locked() or threading.get_ident()

    assert len(set(parallel.map_on_cores(work, range(60), 2))) == 3


def test_work_that_a_helper_cannot_do_is_done_here():
    class Unloadable:
        def __reduce__(self):
            return __import__, ("no_such_module",)

    batches, unloadable = [[task] for task in range(5)], Unloadable()
    outcomes = workers.started(lambda task: time.sleep(0.2) or (unloadable and task), batches, 2)
    assert list(outcomes) == list(range(5))


def test_slices_of_arrays_keep_their_layout():
    whole = np.arange(60.0).reshape(12, 5)
    for array in (whole, whole.T, whole[:, :-1], whole[::-2, 1], np.broadcast_to(whole[0], (3, 5))):
        sent = pickle.loads(pack(array))
        assert (sent.strides, sent.flags.writeable) == (array.strides, array.flags.writeable)
        np.testing.assert_array_equal(sent, array)


SPELLS = {"duration": "weeks", "censor_time": 52}


@pytest.mark.parametrize(
    ("function", "keywords"),
    [
        (ivdur.two_stage_rank, SPELLS | {"baseline": "weibull"}),
        (ivdur.ivlr, SPELLS),
        (ivdur.rpsftm, SPELLS | {"test": "cox"}),
        (ivdur.ipe, SPELLS),
        (ivdur.curves, SPELLS),
        (ivdur.wof, SPELLS | {"objective": "cox"}),
        (ivdur.wof, SPELLS | {"heterogeneity": "gamma"}),
        (ivdur.wof, {"outcome": "weeks", "objective": "quantile"}),
        (ivdur.late, {"outcome": "weeks"}),
    ],
)
def test_packed_work_gives_the_same_draws_to_the_last_bit(function, keywords, monkeypatch):
    compared = []

    def both_ways(work, tasks, cores):
        compared.append([list(map(each, tasks)) for each in (pickle.loads(pack(work)), work)])
        return iter(compared[-1][0])

    monkeypatch.setattr(bootstrap, "map_on_cores", both_ways)
    roles = {"treatment": "treated", "instrument": "offered", "covariates": ["age", "female"]}
    function(ivdur.simulate(n=600), **roles, **keywords, bootstrap=3)
    np.testing.assert_array_equal(*compared[0])
