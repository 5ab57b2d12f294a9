"""Runs the program for the validation scripts, and keeps each result so that it is computed once."""

import argparse
import hashlib
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable, Iterable

ROOT = Path(__file__).resolve().parents[1]
FLOWS = {
    "subsonic": "--mach 0.4 --alpha 2",
    "transonic": "--mach 0.8 --alpha 1.25",
    "fishtail": "--mach 0.95",
}
KEYS = {"drag": "cd", "lift": "cl", "moment": "cm", "thrust": "ct", "torque": "cq"}


def checksum(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        digest.update(path.read_bytes())
    return digest.hexdigest()


class Runner:
    def __init__(self, program: Path, store: Path, data: Path) -> None:
        self.program, self.store, self.data = program, store, data
        self.failures = 0
        # A portable build keeps its code in libraries beside the program.
        self.code = checksum([program, *sorted(program.parent.glob("lib/**/libinlay_*.so.*"))])

    def expanded(self, word: str) -> str:
        return word.format(data=self.data, store=self.store.resolve())

    def result(self, words: str, afresh: bool = False) -> Any:
        """The result.json of `inlay WORDS`, in which {data} and {store} stand for those folders."""
        files = [Path(self.expanded(word)) for word in words.split() if os.path.isfile(self.expanded(word))]
        key = f"{words} {self.code} {checksum(files)}"
        kept = self.store / (hashlib.sha256(key.encode()).hexdigest()[:16] + ".json")
        if afresh or not kept.exists():
            self.store.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory() as folder:
                command = [str(self.program), *(self.expanded(word) for word in words.split())]
                done = subprocess.run([*command, "--json", "-o", folder], capture_output=True, text=True)
                if not done.stdout:
                    sys.exit(f"inlay {words}\n{done.stderr}")
                result = json.loads(done.stdout)
                for name in ("surface", "span_load"):
                    table = Path(folder, name + ".csv")
                    result[name] = table.read_text() if table.exists() else ""
            kept.write_text(json.dumps(result))
        return json.loads(kept.read_text())

    def cycles(self, words: str) -> Any:
        result = self.result(words)
        if result["status"] != "done":
            self.check(False, f"inlay {words}: {result['message']}")
        return [cycle for cycle in result["cycles"] if cycle["converged"]]

    def check(self, holds: bool, text: str) -> None:
        print("ok    " if holds else "FAILED", text, flush=True)
        self.failures += not holds

    def within(self, name: str, value: float, reference: float, share: float) -> None:
        error = value / reference - 1
        self.check(abs(error) <= share, f"{name} {value:.7f} against {reference:.7g} ({error:+.2%})")

    def meshes(self, airfoil: Path) -> bool:
        """Whether a grid can be generated about the file's section. A damaged file is refused."""
        with tempfile.TemporaryDirectory() as folder:
            command = [str(self.program), "mesh", "--airfoil", str(airfoil), "-o", f"{folder}/grid.cgns"]
            refused = subprocess.run(command, capture_output=True).returncode != 0
        if refused:
            print(f"skipped: no grid about {airfoil.name}")
        return not refused

    def has_data(self) -> bool:
        if not self.data.exists():
            print(f"skipped: {self.data} is absent")
        return self.data.exists()


def main(description: str | None, parts: list[Callable[[Runner], None]]) -> None:
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("part", nargs="*", help="any of: " + ", ".join(by_name) + "; all by default")
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "inlay")
    parser.add_argument(
        "--store",
        type=Path,
        default=ROOT / "results" / "validation",
        help="finished runs, which serve again while the program and its input files stay the same",
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.part) - set(by_name):
        parser.error("no such part: " + ", ".join(sorted(unknown)))
    shared = Path(os.environ.get("INLAY_SHARED", ROOT.parent / "shared"))
    runner = Runner(arguments.program.resolve(), arguments.store, (shared / "data").resolve())
    for name in arguments.part or by_name:
        by_name[name](runner)
    sys.exit(1 if runner.failures else 0)
