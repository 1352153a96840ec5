"""The command itself, under a small version of the load run."""

import psutil

from benchmarks.load import memory_by_fifths, run
from benchmarks.serving import serving


def test_each_client_gets_its_own_answer_and_no_worker_outlives_the_service():
    with serving() as (address, process):
        assert address.startswith("http://127.0.0.1:")
        answers = run(address, process, clients=20, requests=50)
        workers = process.children()
    assert [answer.status for answer in answers] == ([200] * 9 + [422]) * 5
    assert all(answer.right for answer in answers)
    memory = memory_by_fifths(answers)
    assert memory[-1] < 1.2 * memory[2]
    _, left = psutil.wait_procs(workers, timeout=5)
    assert [worker for worker in left if worker.status() != psutil.STATUS_ZOMBIE] == []
