"""A real Dask cluster on this machine: the same bits, and one line for each way in which it can fail."""

import shutil
import socket
import subprocess
import sys

import pytest

from chipsim import ChipsimError, ChipsimWarning, die_yield, load_rom, sweep
from chipsim.batch import cluster
from chipsim.errors import warn
from tests.support import watching


@pytest.fixture
def dask(tmp_path):
    """The address, and the processes of a scheduler and two workers."""
    from distributed import Client

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", str(tmp_path)]
    lines = (["scheduler", "--port", str(port)], worker, worker)
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *line, *local], stderr=subprocess.DEVNULL) for line in lines
    ]
    try:
        with Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_cluster_gives_the_same_bits_until_its_last_worker_is_gone(dask, corpus, rom, tmp_path, monkeypatch):
    (address, processes), splits = dask, (corpus / "train", corpus / "test")
    rough = load_rom(rom, {"scf.offset_sigma": 0.01})
    with watching(lambda label, done, _: (label, done) == ("Running dies", 2) and processes[1].kill()):
        on_cluster = die_yield(rough, splits[1], 70, effect_dies=0, scheduler=address)
    assert on_cluster == die_yield(rough, splits[1], 70, effect_dies=0)
    assert processes[1].wait(10) != 0
    vary = {"vq_memory.bits": [1, 4]}
    assert sweep(*splits, vary, dies=1, scheduler=address) == sweep(*splits, vary, dies=1)

    monkeypatch.setattr(cluster, "_NO_WORKER_S", 1)
    with (
        watching(lambda label, done, _: (label, done) == ("Sweeping", 1) and processes[2].kill()),
        pytest.raises(ChipsimError, match="all workers are gone"),
    ):
        sweep(*splits, vary, dies=1, scheduler=address, journal=tmp_path / "journal")
    assert (tmp_path / "journal").read_text().count("sha256") == 1


def test_what_goes_wrong_on_a_cluster_reaches_the_user(dask, corpus, rom, tmp_path, monkeypatch):
    (address, processes), test = dask, shutil.copytree(corpus / "test", tmp_path / "test")
    with pytest.warns(ChipsimWarning, match="from afar"), cluster.workers_at(address, None) as pool:
        list(pool.map(warn, ["from afar"], ""))

    (test / "go/bad.wav").write_text("no audio")  # bad for this machine too, so it only counts as an error
    with pytest.warns(ChipsimWarning):
        assert die_yield(rom, test, 1, effect_dies=0, scheduler=address) == die_yield(rom, test, 1, effect_dies=0)
    (test / "go/bad.wav").unlink()

    file, journal = test / "no/voice6_0.wav", tmp_path / "journal"
    for change, cause in ((lambda: shutil.copy(test / "go/voice6_0.wav", file), "another"), (file.unlink, "cannot")):
        with (
            watching(lambda label, done, _, change=change: (label, done) == ("Sweeping", 0) and change()),
            pytest.raises(ChipsimError, match=f"a worker .*{cause}.*no/voice6_0.wav"),
        ):
            sweep(test, test, {"vq.accumulator_bits": [30]}, rom, scheduler=address, journal=journal)
    assert not journal.exists()

    with monkeypatch.context() as patch, pytest.raises(ChipsimError, match="another version"):
        patch.setattr(cluster, "source_digest", lambda: "older")
        die_yield(rom, test, 1, scheduler=address)

    with (
        watching(lambda label, done, _: (label, done) == ("Running dies", 1) and processes[0].kill()),
        pytest.raises(ChipsimError, match="lost the Dask scheduler"),
    ):
        die_yield(rom, test, 1000, scheduler=address)
