"""Arrays that are read by blocks."""

import errno
import os
import tracemalloc

import numpy as np
import pytest

import hqrrp
from matrices import DTYPES, assert_near, gaussian, of_rank
from test_host import run

SMALL = "6M"


@pytest.fixture
def mapped(tmp_path):
    def save_and_map(a, mode="r", name="a.npy"):
        np.save(tmp_path / name, a)
        return np.load(tmp_path / name, mmap_mode=mode)
    return save_and_map


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", DTYPES)
def test_qr_and_rank(mapped, tmp_path, dtype, order):
    a = mapped(np.asarray(of_rank(900, 120, 70, dtype), order=order))
    q, r, p = hqrrp.qr(a, mode="economic", memory=SMALL, scratch=tmp_path)
    assert type(q) is np.ndarray and q.dtype == dtype
    assert_near(q @ r, a[:, p])
    assert_near(q.conj().T @ q, np.eye(120))
    tall_r, same_p = hqrrp.qr(a, mode="r", memory=SMALL, scratch=tmp_path)
    assert (tall_r == np.vstack([np.triu(r), np.zeros((780, 120))])).all() and (same_p == p).all()
    assert hqrrp.rank(a, memory=SMALL) == 70
    assert os.listdir(tmp_path) == ["a.npy"]


@pytest.mark.parametrize("view", [lambda a: a, lambda a: a.T, lambda a: a[::-2, 5:90:3],
                                  lambda a: np.asarray(a)[10:], lambda a: a[:, :0]])
@pytest.mark.parametrize("dtype", [">f8", "int16"])
def test_solvers_agree_with_those_in_memory(mapped, dtype, view):
    whole = np.rint(gaussian(300, 20)) @ np.rint(gaussian(20, 100))
    a = view(mapped(whole.astype(dtype)))
    b = mapped(gaussian(len(a), 2, np.complex128), name="b.npy")
    expected, fit = hqrrp.lstsq(np.array(a), np.array(b)), hqrrp.lstsq(a, b, memory=SMALL)
    assert fit.rank == expected.rank
    assert_near(fit.x, expected.x, 1e4)
    assert_near(fit.residual, expected.residual)
    factors = hqrrp.PivotedQR(a, memory=SMALL)
    assert_near(factors.solve(b[:, 0].real), expected.x[:, 0].real, 1e4)
    basis, in_memory = factors.null_space(), hqrrp.null_space(np.array(a))
    assert_near(basis @ basis.T, in_memory @ in_memory.T, 1e4)
    indices, x, _ = hqrrp.interpolative(a, memory=SMALL)
    assert_near(a[:, indices] @ x, a, 1e3)
    indices, x, _ = hqrrp.interpolative(a, rows=True, memory=SMALL)
    assert_near(x @ a[indices], a, 1e3)


def test_a_tall_matrix_can_have_exact_pivots(mapped):
    a = mapped(gaussian(30_000, 40))
    in_memory = hqrrp.qr(a, mode="r", pivots="exact")[1]
    assert (hqrrp.qr(a, mode="r", pivots="exact", memory=SMALL)[1] == in_memory).all()


def test_more_right_hand_sides_than_fit_at_once():
    a, b = gaussian(30, 500), gaussian(30, 301)
    fit = hqrrp.lstsq(a, b, memory="2M")
    assert_near(fit.x, np.linalg.pinv(a) @ b)
    assert (0 < fit.residual).all() and (fit.residual < 1e-13).all()


def test_a_clock_in_single_precision_gets_its_second_look():
    i = np.arange(1000)
    a = np.column_stack([np.ones(1000), 1.7e12 + 6e4 * i]).astype(np.float32)
    fit = hqrrp.lstsq(a, (2 + 6e-4 * i).astype(np.float32), memory=SMALL)
    assert fit.rank == 2 and fit.x.dtype == np.float32 and abs(fit.x[1] - 1e-8) < 1e-10


@pytest.mark.parametrize("mode", ["c", "r+"])
def test_changes_to_the_array_are_seen_and_kept(mapped, mode):
    a = mapped(np.asfortranarray(gaussian(4000, 30)), mode)
    a[:, 3] = a[:, 20]
    before = np.array(a)
    assert hqrrp.rank(a, memory=SMALL, overwrite_a=True) == 29
    assert (a == before).all()


def test_refusals(mapped, tmp_path):
    a = gaussian(40, 30)
    for options in ({"mode": "raw"}, {"mode": "full"}):
        with pytest.raises(ValueError, match="does not work with memory="):
            hqrrp.qr(a, memory=SMALL, **options)
    with pytest.raises(MemoryError, match="strong"):
        hqrrp.interpolative(np.zeros((1000, 1000)), strong=True, memory=SMALL)
    with pytest.raises(ValueError, match="240M"):
        hqrrp.rank(a, memory="lots")
    with pytest.raises(ValueError, match="folder"):
        hqrrp.rank(a, memory=SMALL, scratch=tmp_path / "none")
    with pytest.raises(MemoryError, match="needs memory=") as refusal:
        hqrrp.rank(a, memory=1000)
    assert hqrrp.rank(a, memory=str(refusal.value).split("'")[1]) == 30
    a[31, 7] = np.inf
    with pytest.raises(ValueError, match=r"a\[31, 7\] is inf"):
        hqrrp.interpolative(mapped(a), rows=True, memory=SMALL)
    cut = mapped(gaussian(400, 30))
    os.truncate(tmp_path / "a.npy", 9000)
    try:
        with pytest.raises(OSError, match="ends early"):
            hqrrp.rank(cut, memory=SMALL)
    finally:
        os.truncate(tmp_path / "a.npy", 99000)  # so that a report may show it


def test_a_small_rank_needs_no_copy_and_leaves_a_alone():
    a = of_rank(1500, 1200, 10) + 1e-3 * gaussian(1500, 1200)
    b, before = gaussian(1500, 2), a.copy()
    fit = hqrrp.lstsq(a, b, rank=10, equilibrate=False)
    assert_near(fit.residual, np.linalg.norm(a @ fit.x - b, axis=0))
    tracemalloc.start()
    indices, x, error = hqrrp.interpolative(a, rank=10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < a.nbytes / 10 and (a == before).all()
    assert error == pytest.approx(np.linalg.norm(a - a[:, indices] @ x) / np.linalg.norm(a))


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """The start of a program in which `a` maps 160 MB, of rank 49."""
    path = tmp_path_factory.mktemp("large") / "a.npy"
    a = np.random.default_rng(0).random((400_000, 50))
    a[:, 9] = a[:, 2]
    np.save(path, a)
    yield f"""
    import resource, hqrrp
    a = np.load({str(path)!r}, mmap_mode="r")

    def status(key):
        return 1024 * int(dict(line.split(":") for line in open("/proc/self/status"))[key][:-3])
    """
    path.unlink()


def test_pages_that_were_read_do_not_pile_up(large):
    run(large + """
    before = status("VmRSS")
    q, r, p = hqrrp.qr(a, mode="economic", memory="48M")
    assert status("VmHWM") - before < 56 * 2**20, status("VmHWM") - before
    assert np.allclose(q[::999] @ r, a[::999, p])
    """)


def test_a_mapped_array_beyond_the_limit_is_not_copied(large):
    run(large + """
    resource.setrlimit(resource.RLIMIT_DATA, (status("VmData") + 150_000_000,) * 2)
    fit = hqrrp.lstsq(a[:, 1:], a[:, 3])
    assert fit.rank == 48 and np.allclose(fit.x, np.eye(49)[2]) and fit.residual < 1e-9
    try:
        hqrrp.qr(a, mode="raw")
        sys.exit("no error")
    except MemoryError as error:
        assert "raw" in str(error)
    """)


def test_a_full_disk(large):
    run(large + f"""
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, 2**20))
    try:
        hqrrp.rank(a, memory="48M")
        sys.exit("no error")
    except OSError as error:
        assert error.errno == {errno.EFBIG}
    """)


def test_ctrl_c_ends_the_work(large):
    run(large + """
    import time
    from hqrrp._mapped import Pages
    pieces, reads = Pages.pieces, []

    def interrupting(pages, part):
        reads.append(part.size)
        if len(reads) == 1:
            os.kill(os.getpid(), signal.SIGINT)
        time.sleep(0.2)
        return pieces(pages, part)

    Pages.pieces = interrupting
    signal.signal(signal.SIGINT, signal.default_int_handler)
    descriptors = os.listdir("/proc/self/fd")
    try:
        hqrrp.rank(a, memory="48M")
        sys.exit("no interrupt")
    except KeyboardInterrupt:
        assert sum(reads) < a.size and os.listdir("/proc/self/fd") == descriptors
    """)
