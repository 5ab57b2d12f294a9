#!/usr/bin/python3
"""Tries each way to install Inlay, outside the checkout, from a clone of its last commit.

Usage: validation/installation.py [--folder DIR] [--keep] [TRIAL...]

Each trial builds the project once or twice. `conda` and `clang` need micromamba. The others need the groups
build, test and package of scripts/packages.txt. `debian` installs the package and removes it again, so it
needs root; no other trial changes anything outside its folder.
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
RELEASE = "1ce298b"
TRANSONIC_DRAG = 0.022585  # From validation/accuracy.py.
JOBS = os.environ.get("INLAY_JOBS", str(os.cpu_count()))
MPI = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
ADAPT = "adapt transonic --cycles 1 --tolerance 1 --json".split()
ADAPT_IN_PYTHON = "import inlay; print(inlay.adapt('transonic', cycles=1, tolerance=1).cycles[-1]['cd'])"


def report(text: str) -> None:
    print(f"  ok: {text}", flush=True)


def require(fact: bool, text: str) -> None:
    if not fact:
        sys.exit(f"  FAILED: {text}")
    report(text)


def call(*words: object, **environment: str) -> subprocess.CompletedProcess[str]:
    done = subprocess.run([str(word) for word in words], env=os.environ | environment, text=True,
                          capture_output=True, stdin=subprocess.DEVNULL)
    if done.returncode != 0:
        sys.exit(f"{' '.join(done.args)} failed:\n{done.stdout}{done.stderr}")
    return done


def clone(folder: Path) -> Path:
    if (folder / "source").exists():
        call("git", "-C", folder / "source", "fetch", ROOT, "HEAD")
        call("git", "-C", folder / "source", "reset", "--hard", "FETCH_HEAD")
    else:
        call("git", "clone", ROOT, folder / "source")
    return folder / "source"


def build_example(folder: Path, example: Path, *options: str) -> None:
    shutil.copytree(example, folder / "example", dirs_exist_ok=True)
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
        [algebra] = re.findall(r"calling init: (.*inlay_linalg.*)", done.stderr)
        wanted = can_use_v3 and not hiding
        solver = "AVX2" if wanted else "baseline"
        require(("x86-64-v3" in loaded) == ("x86-64-v3" in algebra) == wanted,
                f"{name} loads the {solver} solver")
        answer = json.loads(done.stdout)
        drags.append(answer["cycles"][-1]["cd"] if isinstance(answer, dict) else answer)
    difference = abs(drags[0] - drags[1])
    require(difference < 1e-9, f"both give CD = {drags[0]:.8f}, to {difference:.0e}")


def check_baseline(files: list[Path]) -> None:
    binaries = [path for path in files
                if path.is_file() and not path.is_symlink() and path.read_bytes().startswith(b"\x7fELF")]
    # Every AVX instruction's name starts with v.
    with_avx = [path for path in binaries
                if "\tv" in call("objdump", "-d", "--no-show-raw-insn", path).stdout]
    require([path.parent.name for path in with_avx] == 2 * ["x86-64-v3"],
            f"of {len(binaries)} binaries, only the two in glibc-hwcaps hold AVX instructions")


def try_release(folder: Path, prefix: Path) -> None:
    """The release's own examples and its own test of stored files, against what is installed."""
    call("git", "-C", ROOT, "archive", "-o", folder / "release.tar", RELEASE, "examples", "tests/program")
    release = folder / "release"
    shutil.unpack_archive(folder / "release.tar", release)
    for project in sorted(path.parent for path in release.glob("examples/*/CMakeLists.txt")):
        call("cmake", "-S", project, "-B", project / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
        call("cmake", "--build", project / "build")
        call("ctest", "--test-dir", project / "build", "--no-tests=error", "--output-on-failure", **MPI)
        report(f"the release's example in {project.name} builds and passes")
    for script in sorted(release.glob("examples/python/*.py")):
        call(sys.executable, script, MPLBACKEND="agg", PYTHONPATH=f"{prefix}/lib/python3/dist-packages")
        report(f"the release's {script.name} runs")
    call(sys.executable, release / "tests/program/test_stored.py", INLAY_PROGRAM=f"{prefix}/bin/inlay", **MPI)
    report("the release's stored files open and resume")


def install(folder: Path) -> None:
    source, prefix = clone(folder), folder / "prefix"
    call("cmake", "-S", source, "-B", source / "build", "-G", "Ninja", "-DINLAY_TESTS=OFF")
    call("cmake", "--build", source / "build", "--parallel", JOBS)
    call("cmake", "--install", source / "build", "--prefix", prefix)
    shutil.rmtree(source)
    status = json.loads(call(prefix / "bin/inlay", *ADAPT).stdout)["status"]
    require(status == "done", "the program adapts an example case, with its source removed")
    build_example(folder, prefix / "share/inlay/examples/cpp", f"-DCMAKE_PREFIX_PATH={prefix}")
    try_release(folder, prefix)


def debian(folder: Path) -> None:
    usr = Path("/usr")
    require(os.geteuid() == 0 and not (usr / "bin/inlay").exists(), "this is root, and no Inlay is installed")
    source = clone(folder)
    call(source / "scripts/package")
    [package] = source.glob("build/*.deb")
    depends = call("dpkg-deb", "--field", package, "Depends").stdout.strip()
    require(all(name in depends for name in ("libcgns", "libopenmpi", "libpetsc")) and "-dev" not in depends,
            f"{package.name}, of {package.stat().st_size / 1e6:.1f} MB, depends on {depends}")
    call("apt-get", "install", "--yes", package, DEBIAN_FRONTEND="noninteractive")
    try:
        files = [Path(line) for line in call("dpkg-query", "--listfiles", "inlay").stdout.splitlines()]
        check_baseline(files)
        run_both_ways("the installed program", "inlay", *ADAPT)
        run_both_ways("Python", usr / "bin/python3", "-c", ADAPT_IN_PYTHON)
        build_example(folder, usr / "share/inlay/examples/cpp",
                      "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_PkgConfig=ON")
        try_release(folder, usr)
    finally:
        call("apt-get", "purge", "--yes", "inlay", DEBIAN_FRONTEND="noninteractive")
    left = [str(path) for path in files if "inlay" in str(path) and os.path.lexists(path)]
    require(not left, " ".join(["removing the package leaves nothing", *left]))


def try_conda(folder: Path, compiler: str, *more: str) -> None:
    """Uses the scripts as on a machine that cannot have Debian's packages."""
    source, prefix = clone(folder), folder / "environment"
    settings = {"INLAY_PACKAGES": "conda", "INLAY_ENVIRONMENT": str(prefix), "CXX": compiler}
    if more and not prefix.exists():
        call("micromamba", "create", "--yes", "-p", prefix, "-f", source / "environment.yml", *more)
        shutil.copy(source / "environment.yml", prefix)
    if not (folder / "shared").exists():
        (folder / "shared").symlink_to(ROOT.parent / "shared")
    tests = call(source / "scripts/test", **settings).stdout
    report(f"{re.findall(r'100% tests passed.*', tests)[0]}, and {tests.count('(Skipped)')} skipped")
    result = json.loads(call(source / "scripts/run", "adapt", "transonic", "--json", **settings).stdout)
    last = result["cycles"][-1]
    require(result["status"] == "done" and abs(last["cd"] - TRANSONIC_DRAG) <= last["error_bar"] <= 1e-4,
            f"the main case gives CD = {last['cd']:.6f} +- {last['error_bar']:.6f}")

    program = source / "build/inlay"
    libraries = [Path(name) for name in re.findall(r"=> (\S+)", call("ldd", program).stdout)]
    foreign = [path.name for path in libraries if not path.resolve().is_relative_to(prefix.resolve())]
    require(all(re.match(r"lib(c|m|mvec|dl|rt|pthread|resolv|util)\.so", name) for name in foreign),
            f"only the C library comes from outside the environment: {', '.join(foreign)}")
    headers = call(prefix / "bin/ninja", "-C", source / "build", "-t", "deps").stdout
    require("petscksp.h" in headers and " /usr/" not in headers, "no header comes from the system")
    require("MPICH" in call(prefix / "bin/mpichversion").stdout
            and any(path.name.startswith("libmpi.") for path in libraries), "its MPI is MPICH")
    made_by = call("readelf", "-p", ".comment", program).stdout
    require(("clang version" in made_by) == ("clang" in compiler), f"{compiler} compiled it")


def conda(folder: Path) -> None:
    try_conda(folder, "g++")


def clang(folder: Path) -> None:
    try_conda(folder, "clang++", "clangxx")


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
    trials = {trial.__name__: trial for trial in (install, debian, fetch, pip, conda, clang)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("trial", nargs="*", help=f"some of {', '.join(trials)}; else all")
    parser.add_argument("--folder", type=Path, help="where to make the temporary folders")
    parser.add_argument("--keep", action="store_true", help="work in DIR/TRIAL, and go on from what is there")
    arguments = parser.parse_args()
    if unknown := set(arguments.trial) - set(trials):
        parser.error(f"no trial is named {', '.join(unknown)}")
    if arguments.keep and not arguments.folder:
        parser.error("--keep needs --folder")
    if platform.machine() != "x86_64":
        parser.error("the trials are for x86-64")
    parent = arguments.folder and arguments.folder.resolve()
    for name in arguments.trial or trials:
        print(name, flush=True)
        with tempfile.TemporaryDirectory(dir=parent) as temporary:
            folder = parent / name if arguments.keep else Path(temporary)
            folder.mkdir(exist_ok=True)
            os.chdir(folder)
            trials[name](folder)
            os.chdir(ROOT)


if __name__ == "__main__":
    main()
