"""The installed product, away from the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from support import BUILD, ROOT, assert_pendulum_example

pytestmark = pytest.mark.slow
EXAMPLE = ROOT / "docs" / "example.c"


def install(folder):
    subprocess.run(["cmake", "--install", BUILD, "--prefix", folder / "prefix"], check=True)
    return folder / "prefix"


def unpack_deb(folder):
    subprocess.run(["cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder], check=True)
    (package,) = folder.glob("*.deb")
    assert "libnlopt" in subprocess.check_output(["dpkg-deb", "--field", package, "Depends"], text=True)
    subprocess.run(["dpkg-deb", "--extract", package, folder / "root"], check=True)
    return folder / "root" / "usr"


@pytest.mark.parametrize("place", [install, unpack_deb])
def test_the_programs_and_the_library_work_where_they_are_put(site, place):
    prefix = place(site.folder)
    library = next(prefix.rglob("libsplitopt.so")).parent
    env = {
        **site.env,
        "PATH": f"{prefix}/bin:{os.environ['PATH']}",
        "PKG_CONFIG_PATH": f"{library}/pkgconfig",
        "LD_LIBRARY_PATH": str(library),
    }

    def shell(script):
        return subprocess.check_output(["bash", "-ec", script, "bash", EXAMPLE], cwd=site.folder, env=env, text=True)

    result = json.loads(shell("splitopt submit --preset y-8-6 --starts 5000 > /dev/null; splitopt wait --json"))
    assert result["best"]["lem"] == pytest.approx(16.1724851)
    assert "LEM 0.03593" in shell('cc "$1" $(pkg-config --cflags --libs splitopt) && ./a.out')
    site.write(
        "CMakeLists.txt",
        f"cmake_minimum_required(VERSION 3.18)\nproject(p C)\nfind_package(splitopt 1.0 REQUIRED)\n"
        f'add_executable(p "{EXAMPLE}")\ntarget_link_libraries(p splitopt::splitopt)\n',
    )
    assert "LEM 0.03593" in shell("cmake -B b . && cmake --build b && b/p")
    exported = {line.split()[-1] for line in shell(f"nm -D --defined-only {library}/libsplitopt.so").splitlines()}
    declared = set(re.findall(r"SPLITOPT_API [^(\n]*?(splitopt_\w+)\(", (prefix / "include/splitopt.h").read_text()))
    assert exported == declared >= {"splitopt_measure", "splitopt_search", "splitopt_version"}
    assert not re.search("fftw|sqlite|libuv|lapack", shell(f"readelf -d {library}/libsplitopt.so"))
    unit = (prefix / "share/systemd/user/splitoptd.service").read_text()
    assert f"ExecStart={prefix if place is install else '/usr'}/bin/splitoptd\n" in unit
    assert "until\\-exhausted" in (prefix / "share/man/man1/splitopt.1").read_text()
    completion = (
        f"source {prefix}/share/bash-completion/completions/splitopt; COMP_WORDS=(splitopt search --sy); COMP_CWORD=2"
    )
    assert shell(completion + '; _splitopt splitopt --sy search; echo "${COMPREPLY[@]}"') == "--symmetry\n"


def test_short_programs_tune_a_pendulum_against_the_installed_product(site):
    """The Python package is installed by itself, and finds the library from the command on the PATH."""
    prefix = install(site.folder)
    library = next(prefix.rglob("libsplitopt.so")).parent
    examples = shutil.copytree(prefix / "share/doc/splitopt/docs/examples", site.folder / "examples")
    assert len((examples / "pendulum.c").read_text().splitlines()) <= 40
    assert len((examples / "pendulum.py").read_text().splitlines()) <= 10
    package = shutil.copytree(ROOT / "clients" / "python", site.folder / "package")
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "--target", site.folder / "site", package], check=True)

    env = {**site.env, "PATH": f"{prefix}/bin:{os.environ['PATH']}", "PKG_CONFIG_PATH": f"{library}/pkgconfig"}
    compile_and_run = f"cc pendulum.c $(pkg-config --cflags --libs splitopt) -lm && LD_LIBRARY_PATH={library} ./a.out"
    in_c = subprocess.Popen(compile_and_run, shell=True, cwd=examples, env=env, stdout=subprocess.PIPE, text=True)
    env["PYTHONPATH"] = str(site.folder / "site")
    assert_pendulum_example(subprocess.check_output([sys.executable, "pendulum.py"], cwd=examples, env=env, text=True))
    assert_pendulum_example(in_c.communicate()[0])
