import psutil
import pytest

from robustsm.runtime import memory


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        ("0::/", {"memory.max": "1000"}),
        ("0::/slurm/job_7/step_0", {"slurm/job_7/memory.max": "1000", "slurm/job_7/step_0/memory.max": "max"}),
        (
            "5:cpu,cpuacct:/\n4:memory:/slurm/job_7\n0::/",
            {"memory/memory.limit_in_bytes": str(2**63), "memory/slurm/job_7/memory.limit_in_bytes": "1000"},
        ),
        ("4:memory:/docker/seen-from-outside", {"memory/memory.limit_in_bytes": "1000"}),
    ],
)
def test_the_limit_of_any_enclosing_group_counts(tmp_path, groups, files):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()} | {"proc/self/cgroup": groups}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n", encoding="utf-8")
    assert min(memory._group_limits(tmp_path)) == 1000


@pytest.mark.parametrize("job", [{"SLURM_MEM_PER_NODE": "60"}, {"SLURM_MEM_PER_CPU": "20", "SLURM_CPUS_ON_NODE": "3"}])
def test_a_slurm_job_has_what_it_asked_for(monkeypatch, job):
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "0")  # Slurm's way to say "all"
    assert memory.limit() > 60 * 2**20
    for name, value in job.items():
        monkeypatch.setenv(name, value)
    assert memory.limit() == 60 * 2**20


def test_the_peak_is_in_bytes_and_at_least_what_is_held_now():
    assert psutil.Process().memory_info().rss // 2 <= memory.peak() <= memory.total()
