"""Lets pip build the Python package with CMake. The wheel holds a portable build of the libraries."""

import os
import re
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
TREE = ROOT / "build-wheel"


def cmake(*words: object) -> None:
    subprocess.run(["cmake", *map(str, words)], check=True)


class BuildWithCMake(build_ext):
    def run(self) -> None:
        if self.inplace:
            sys.exit("Inlay has no editable install. Build it with CMake, and set PYTHONPATH=build/python.")
        cmake("-S", ROOT, "-B", TREE, "-DINLAY_NATIVE=OFF", "-DINLAY_TESTS=OFF", "-DINLAY_PYTHON=REQUIRED",
              "-DINLAY_PYTHON_DIR=.", "-DCMAKE_INSTALL_LIBDIR:PATH=inlay/lib",
              f"-DPython3_EXECUTABLE={sys.executable}")
        jobs = os.environ.get("INLAY_JOBS", os.cpu_count() or 1)
        cmake("--build", TREE, "--target", "inlay_python", "--parallel", jobs)
        for component in ("libraries", "python"):
            cmake("--install", TREE, "--prefix", Path(self.build_lib).resolve(), "--component", component,
                  "--strip")


setup(
    version=re.findall(r"project\(inlay VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
    ext_modules=[Extension("inlay._core", sources=[])],
    cmdclass={"build_ext": BuildWithCMake},
    options={"build": {"build_base": TREE.name}},
)
