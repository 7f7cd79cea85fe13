"""What only a separate process can show: imports, the disk cache and signals."""

import math
import shutil
import signal
import subprocess
import sys
import threading
import time

import pytest

from tests.processes import ROOT, compiled_by, python


def test_importing_and_solving_load_nothing_heavy():
    loaded = python(
        "import json, sys, vip\n"
        "vip.solve(vip.Affine([[1]], -1), vip.Orthant(1))\n"
        "print(json.dumps(list(sys.modules)))"
    )
    heavy = {"matplotlib", "sympy", "pandas", "daqp", "tqdm", "scipy.optimize", "vip.paper"}
    assert "numba" in loaded and not heavy & set(loaded)


def test_a_second_process_compiles_nothing_even_for_another_problem():
    def work(n):
        return [
            "import vip",
            "from tests.catalogue import METHODS, SETS, make_method, mild_problem, seeded_set",
            f"affine, sets = mild_problem({n}), [seeded_set(kind, {n})[0] for kind in SETS]",
            "answer = [vip.solve(F, C, method=make_method(kind), max_iter=3).nit",
            "          for F in (affine, lambda x: affine(x)) for C in sets for kind in METHODS]",
        ]

    compiled_by(work(2))
    iterations, compiled = compiled_by(work(4))
    assert max(iterations) == 3 and compiled == []


# The cone's kernel calls length, which calls dot in a third file. This edit turns 1 into 5.
PROJECT = "answer = vip.SecondOrderCone(2).project([0, 2])[0]"
EDIT = r"open('vip/_engine/vectors.py', 'ab').write(b'\n@reduction\ndef dot(a, b): return 100.0\n')"


@pytest.fixture
def in_a_copy(tmp_path):
    """Return a function that runs lines in a new process, on a copy of the package."""
    shutil.copytree(ROOT / "vip", tmp_path / "vip", ignore=shutil.ignore_patterns("__pycache__"))
    options = {"folder": tmp_path, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    return lambda *lines: compiled_by(["import vip", *lines], **options)


def test_the_cache_notices_a_change_in_a_callees_file(in_a_copy):
    answer, compiled = in_a_copy(PROJECT, EDIT)
    assert answer == 1 and compiled
    assert in_a_copy(PROJECT)[0] == 5
    assert in_a_copy(PROJECT) == [5, []]


def test_a_process_that_outlives_an_update_leaves_no_stale_kernel(in_a_copy):
    assert in_a_copy(EDIT, PROJECT)[0] == 1  # it still runs the code that it imported
    assert in_a_copy(PROJECT)[0] == 5


ENDLESS = """
import signal, numba, vip
signal.signal(signal.SIGINT, signal.default_int_handler)
jitted = numba.njit(lambda x: x)
cycle = vip.methods.FixedStep(step=4)  # jumps between 1 and -1 for ever
crawl = vip.methods.Wang(gamma=1 - 1e-15)  # never gets through its first line search
for F, C, method in [
    (jitted, vip.Box(), cycle),
    (vip.Affine([[1]]), vip.Box(), cycle),
    (lambda x: x, vip.Box(), cycle),
    (jitted, vip.Polyhedron([[1]], [2]), cycle),
    (vip.Affine([[10]]), vip.Box(), crawl),
]:
    vip.solve(F, C, [0], method=method)  # compiles
    try:
        print("running", flush=True)
        vip.solve(F, C, [1], method=method, max_iter=10**15)
        print("finished", flush=True)
    except KeyboardInterrupt:
        print("interrupted", flush=True)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_an_endless_run():
    command, heard = [sys.executable, "-c", ENDLESS], []
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as child:
        watchdog = threading.Timer(120, child.kill)
        watchdog.start()
        try:
            for line in child.stdout:
                heard.append(line.strip())
                if heard[-1] == "running":
                    time.sleep(0.15)
                    child.send_signal(signal.SIGINT)
        finally:
            watchdog.cancel()
            child.kill()
    assert heard == ["running", "interrupted"] * 5


def test_closures_cached_by_different_processes_are_not_mixed_up(tmp_path):
    # Numba gives both the same symbol, as each is the first function that its process compiled.
    (tmp_path / "shifted.py").write_text(
        "import numba, numpy as np\n"
        "def make(c):\n"
        "    F = numba.njit(cache=True)(lambda x: x - c)\n"
        "    F(np.zeros(1))\n"
        "    return F\n"
    )
    start = f"import json, sys; sys.path.insert(0, {str(tmp_path)!r}); from shifted import make\n"
    for c in 1.0, 2.0:
        python(start + f"make({c}); print(0)")
    answers = python(
        start + "both = make(1.0), make(2.0)\nimport vip\n"
        "print(json.dumps([vip.solve(F, vip.Orthant(1)).x[0] for F in both]))"
    )
    assert answers == pytest.approx([1, 2], abs=1e-6)


def test_results_do_not_depend_on_the_order_of_compiling(tmp_path):
    program = (
        "import json, numpy as np, vip\n"
        "rng = np.random.default_rng(0)\n"
        "F = vip.Affine(np.eye(50) + rng.normal(size=(50, 50)) / 20, rng.normal(size=50))\n"
        "sets = [vip.Box(-1, 1), vip.Simplex(50)]\n"
        "runs = {{i: vip.solve(F, sets[i], method='wang', trace=True) for i in {}}}\n"
        "print(json.dumps([runs[i].trace.residual.tolist() for i in (0, 1)]))"
    )
    first, second = (
        python(program.format(order), NUMBA_CACHE_DIR=str(tmp_path / str(order[0])))
        for order in ([0, 1], [1, 0])
    )
    assert first == second


def test_operators_that_differ_only_in_a_constant_share_a_disk_cache(tmp_path):
    # The second process loads one operator and compiles the other, and the third loads both.
    for weights in [0], [0, 8], [0, 8]:
        values = python(
            "import numpy as np; from vip.paper import example_4_2\n"
            f"print([float(example_4_2(rho).F(np.full(5, 3.0))[0]) for rho in {weights}])",
            NUMBA_CACHE_DIR=str(tmp_path),
        )
    assert values[1] - values[0] == pytest.approx(8 * math.atan(1))
