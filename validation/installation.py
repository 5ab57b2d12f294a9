#!/usr/bin/python3
"""Tries each way to install Inlay, outside the checkout, from a clone of its last commit.

Usage: validation/installation.py [--folder DIR] [install] [debian] [fetch] [pip]

Each trial builds the project once or twice. It needs the groups build, test and package of
scripts/packages.txt, and changes nothing outside its folder.
"""

import argparse
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
JOBS = os.environ.get("INLAY_JOBS", str(os.cpu_count()))
ADAPT = "adapt transonic --cycles 1 --tolerance 1 --json".split()
ADAPT_IN_PYTHON = "import inlay; print(inlay.adapt('transonic', cycles=1, tolerance=1).cycles[-1]['cd'])"


def require(fact: bool, text: str) -> None:
    print(f"  {'ok' if fact else 'FAILED'}: {text}", flush=True)
    if not fact:
        sys.exit(1)


def call(*words: object, **environment: str) -> subprocess.CompletedProcess[str]:
    done = subprocess.run([str(word) for word in words], env=os.environ | environment, text=True,
                          capture_output=True, stdin=subprocess.DEVNULL)
    if done.returncode != 0:
        sys.exit(f"{' '.join(done.args)} failed:\n{done.stdout}{done.stderr}")
    return done


def clone(folder: Path) -> Path:
    call("git", "clone", ROOT, folder / "source")
    return folder / "source"


def build_example(folder: Path, example: Path, *options: str) -> None:
    shutil.copytree(example, folder / "example")
    call("cmake", "-S", folder / "example", "-B", folder / "example/build", "-G", "Ninja", *options)
    call("cmake", "--build", folder / "example/build", "--parallel", JOBS)
    output = call(folder / "example/build/adapt_airfoil").stdout
    require(output.count("CD") == 3, f"the C++ example builds and runs: {output.splitlines()[-1].strip()}")


def run_both_ways(name: str, *words: object, **environment: str) -> None:
    """Runs a command that prints a drag or a result.json, with AVX2 and with it hidden from the loader."""
    can_use_v3 = "x86-64-v3 (supported" in call("ld.so", "--help").stdout
    drags = []
    for hiding in ("", "glibc.cpu.hwcaps=-AVX2"):
        done = call(*words, LD_DEBUG="libs", GLIBC_TUNABLES=hiding, **environment)
        [loaded] = re.findall(r"calling init: (.*inlay_flow.*)", done.stderr)
        wanted = can_use_v3 and not hiding
        solver = "AVX2" if wanted else "baseline"
        require(("x86-64-v3" in loaded) == wanted, f"{name} loads the {solver} solver")
        answer = json.loads(done.stdout)
        drags.append(answer["cycles"][-1]["cd"] if isinstance(answer, dict) else answer)
    difference = abs(drags[0] - drags[1])
    require(difference < 1e-9, f"both give CD = {drags[0]:.8f}, to {difference:.0e}")


def check_baseline(tree: Path) -> None:
    binaries = [tree / "bin/inlay", *(path for path in tree.rglob("*.so*") if not path.is_symlink())]
    # Every AVX instruction's name starts with v.
    with_avx = [path for path in binaries
                if "\tv" in call("objdump", "-d", "--no-show-raw-insn", path).stdout]
    require([path.parent.name for path in with_avx] == ["x86-64-v3"],
            f"of {len(binaries)} binaries, only the one in glibc-hwcaps holds AVX instructions")


def install(folder: Path) -> None:
    source, prefix = clone(folder), folder / "prefix"
    call("cmake", "-S", source, "-B", source / "build", "-G", "Ninja", "-DINLAY_TESTS=OFF")
    call("cmake", "--build", source / "build", "--parallel", JOBS)
    call("cmake", "--install", source / "build", "--prefix", prefix)
    shutil.rmtree(source)
    status = json.loads(call(prefix / "bin/inlay", *ADAPT).stdout)["status"]
    require(status == "done", "the program adapts an example case, with its source removed")
    build_example(folder, prefix / "share/inlay/examples/cpp", f"-DCMAKE_PREFIX_PATH={prefix}")


def debian(folder: Path) -> None:
    source, usr = clone(folder), folder / "root/usr"
    call("cmake", "-S", source, "-B", source / "build", "-G", "Ninja", "-DINLAY_TESTS=OFF")
    call("cpack", "--config", source / "build/CPackConfig.cmake", "-B", folder)
    shutil.rmtree(source)
    [package] = folder.glob("*.deb")
    depends = call("dpkg-deb", "--field", package, "Depends").stdout.strip()
    require(all(name in depends for name in ("libcgns", "libopenmpi", "libpetsc")) and "-dev" not in depends,
            f"{package.name}, of {package.stat().st_size / 1e6:.1f} MB, depends on {depends}")
    require("Inst inlay" in call("apt-get", "--simulate", "install", package).stdout, "apt can install it")
    call("dpkg-deb", "--extract", package, usr.parent)
    check_baseline(usr)
    run_both_ways("the program", usr / "bin/inlay", *ADAPT)
    run_both_ways("Python", sys.executable, "-c", ADAPT_IN_PYTHON,
                  PYTHONPATH=f"{usr}/lib/python3/dist-packages")
    build_example(folder, usr / "share/inlay/examples/cpp", f"-DCMAKE_PREFIX_PATH={usr}",
                  "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_PkgConfig=ON")


def fetch(folder: Path) -> None:
    build_example(folder, ROOT / "examples/cpp", f"-DINLAY_GIT={ROOT.as_uri()}", "-DCMAKE_BUILD_TYPE=Release")
    require(not list(folder.rglob("libinlay_cli*")), "only the libraries that it links are built")


def pip(folder: Path) -> None:
    for name, origin in (("checkout", clone(folder)), ("git", f"git+{ROOT.as_uri()}")):
        python = folder / name / "bin/python"
        call(sys.executable, "-m", "venv", "--system-site-packages", folder / name)
        call(python, "-m", "pip", "install", "--no-build-isolation", "--no-index", origin, TMPDIR=str(folder))
        shutil.rmtree(folder / "source", ignore_errors=True)
        run_both_ways(f"the package from {name}", python, "-c", ADAPT_IN_PYTHON)
        require(bool(list((folder / name).rglob("inlay/_core.pyi"))), "it carries its types")


def main() -> None:
    trials = {trial.__name__: trial for trial in (install, debian, fetch, pip)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("trial", nargs="*", help=f"some of {', '.join(trials)}; else all")
    parser.add_argument("--folder", type=Path, help="where to make the temporary folders")
    arguments = parser.parse_args()
    if unknown := set(arguments.trial) - set(trials):
        parser.error(f"no trial is named {', '.join(unknown)}")
    if platform.machine() != "x86_64":
        parser.error("the trials are for x86-64")
    parent = arguments.folder and arguments.folder.resolve()
    for name in arguments.trial or trials:
        print(name, flush=True)
        with tempfile.TemporaryDirectory(dir=parent) as folder:
            os.chdir(folder)
            trials[name](Path(folder))
            os.chdir(ROOT)


if __name__ == "__main__":
    main()
