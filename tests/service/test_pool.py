import asyncio
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import psutil
import pytest

from lopa.service.capacity import MEGABYTE, Capacity
from lopa.service.failures import RequestFailure
from lopa.service.pool import Pool
from tests.service import jobs


@contextmanager
def started(**bounds):
    pool = Pool(Capacity(**bounds))
    pool.start()
    try:
        yield pool
    finally:
        pool.close()


@pytest.fixture(scope="module")
def pool():
    with started(workers=1, job_seconds=20, job_bytes=400 * MEGABYTE) as pool:
        yield pool


def finish(coroutine):
    """In a thread, since the browser's fixture keeps a loop running in the main one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, coroutine).result()


def run(pool, job):
    return finish(pool.run(job))


def failure_of(pool, job):
    with pytest.raises(RequestFailure) as caught:
        run(pool, job)
    return caught.value


def test_jobs_run_in_another_process_which_is_used_again(pool):
    assert os.getpid() != run(pool, os.getpid) == run(pool, os.getpid)


def test_unusable_input_keeps_its_cell(pool):
    failure = failure_of(pool, jobs.refuse)
    assert (failure.status, str(failure.problems[0].cell)) == (422, "LOPA!C7")


def test_a_fault_of_the_program_shows_no_details(pool):
    failure = failure_of(pool, partial(int, "secret"))
    assert failure.status == 500
    assert "secret" not in str(failure.problems[0].message)


def test_a_job_past_the_memory_limit_fails_alone(pool):
    assert "more than 400 MB" in str(failure_of(pool, jobs.hoard).problems[0].message)
    assert run(pool, partial(pow, 2, 5)) == 32


def test_a_job_past_the_time_limit_fails_alone(tmp_path):
    with started(workers=1, job_seconds=1) as pool:
        failure = failure_of(pool, partial(jobs.wait_for, tmp_path / "never"))
        assert "more than 1 s" in str(failure.problems[0].message)
        assert run(pool, partial(pow, 2, 5)) == 32


def test_a_worker_killed_while_idle_fails_nothing(pool):
    psutil.Process(run(pool, os.getpid)).kill()
    assert run(pool, partial(pow, 2, 5)) == 32


def test_the_job_of_a_killed_worker_is_done_by_another(pool, tmp_path):
    workers = []

    def kill_the_first(pid):
        workers.append(pid)
        (psutil.Process(int(pid)).kill if len(workers) == 1 else (tmp_path / "go").touch)()

    assert finish(pool.run(partial(jobs.wait_for, tmp_path / "go"), kill_the_first)) == "finished"
    assert len(set(workers)) == 2


def test_a_job_whose_workers_are_all_killed_fails_alone(tmp_path):
    async def scenario(pool):
        job = partial(jobs.wait_for, tmp_path / "go")
        neighbour = asyncio.ensure_future(pool.run(job))
        with pytest.raises(RequestFailure) as caught:
            await pool.run(job, lambda pid: psutil.Process(int(pid)).kill())
        (tmp_path / "go").touch()
        return caught.value.status, await neighbour

    with started(workers=2) as pool:
        assert finish(scenario(pool)) == (503, "finished")


def test_a_full_queue_refuses_until_a_place_is_free():
    pool = Pool(Capacity(places=2))
    with pool.place(), pool.place(), pytest.raises(RequestFailure) as caught, pool.place():
        pass
    assert (caught.value.status, caught.value.headers) == (503, {"Retry-After": "5"})
    with pool.place():
        assert pool.taken == 1


def test_a_worker_is_replaced_once_the_time_for_keeping_uploads_is_over(pool):
    first = run(pool, os.getpid)
    pool.retire(older_than=3600)
    assert run(pool, os.getpid) == first
    pool.retire(older_than=0)
    assert run(pool, os.getpid) != first


def test_closing_ends_the_workers():
    with started(workers=1) as pool:
        pid = run(pool, os.getpid)
    assert not psutil.pid_exists(pid)
