"""One wheel from a git URL, installed into an environment that is not activated, and used outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from support import ROOT, assert_pendulum_example

WITH_JAX = """
import jax, jax.numpy as jnp, splitopt
jax.config.update("jax_enable_x64", True)
flows = [jax.jit(lambda u, t: u.at[:, 0].add(t * u[:, 1])), jax.jit(lambda u, t: u.at[:, 1].add(-t * jnp.sin(u[:, 0])))]
starts = jnp.stack([jnp.linspace(0.5, 1.5, 30), jnp.zeros(30)], axis=1)
tuned = splitopt.tune(flows, starts, 20, 1e-6, vectorized=True, cost={"A": 0}, runs=900, race_only=True)
angle = tuned.best.integrate(flows, jnp.array([[1.0, 0]]), 20, tuned.steps)[0, 0]
print(tuned.steps, "steps,", int(tuned.cost), "forces, angle", angle)
"""

WITH_DAEMON = """
import splitopt
with splitopt.Client() as client:
    best = client.find(order=3, stages=3, starts=300, seed=1)
    print(round(best.lem, 6), len(splitopt.trial("o4-m3", problem="kepler")))
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Of the files as they are now, whether or not they have been committed."""
    folder = tmp_path_factory.mktemp("wheel")
    listed = subprocess.check_output(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"], cwd=ROOT)
    for name in map(os.fsdecode, listed.split(b"\0")):
        if (ROOT / name).is_file():
            (folder / "source" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / "source" / name)
    commit = "git init -q && git add -A && git -c user.name=test -c user.email=test commit -qm source"
    subprocess.run(commit, shell=True, cwd=folder / "source", check=True)
    pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-index", "--no-build-isolation", "--no-cache-dir"]
    env = {**os.environ, "CMAKE_BUILD_PARALLEL_LEVEL": str(os.cpu_count())}
    subprocess.run([*pip, "--wheel-dir", folder, f"git+{(folder / 'source').as_uri()}"], env=env, check=True)
    shutil.rmtree(folder / "source")
    (built,) = folder.glob("*.whl")
    return built


@pytest.fixture(scope="module")
def environment(wheel):
    prefix = wheel.parent / "environment"
    subprocess.run([sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", prefix], check=True)
    subprocess.run([prefix / "bin/python", "-m", "pip", "install", "--quiet", "--no-index", wheel], check=True)
    return prefix


def run(folder, *command):
    env = {"PATH": "", "HOME": str(folder)}
    return subprocess.check_output(command, cwd=folder, env=env, text=True)


def test_it_holds_the_package_the_library_and_both_programs(wheel, environment, tmp_path):
    names = {name.rpartition("/")[2] for name in zipfile.ZipFile(wheel).namelist()}
    assert {"tuning.py", "py.typed", "libsplitopt.so", "splitopt", "splitoptd"} <= names
    version = run(tmp_path, environment / "bin/splitopt", "--version").split()[1]
    assert wheel.name.startswith(f"splitopt-{version}-py3-none-linux")


def test_a_short_program_tunes_a_pendulum(environment, tmp_path):
    shutil.copy(ROOT / "docs/examples/pendulum.py", tmp_path)
    assert_pendulum_example(run(tmp_path, environment / "bin/python", "-W", "error", "pendulum.py"))


def test_jax_flows_are_tuned(environment, tmp_path):
    assert_pendulum_example(run(tmp_path, environment / "bin/python", "-W", "error::RuntimeWarning", "-c", WITH_JAX))


def test_the_programs_are_found_without_the_path(environment, tmp_path):
    assert run(tmp_path, environment / "bin/python", "-c", WITH_DAEMON) == "0.247877 5\n"
