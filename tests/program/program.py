"""Runs the program as a user does, in a folder of its own."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("INLAY_PROGRAM", str(ROOT / "build" / "inlay"))
SMALL = ["--airfoil", "naca0012", "--cells", "32x16", "--farfield", "50", "--mach", "0.5", "--alpha", "2"]


class ProgramTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def inlay(self, *words, status=0, ranks=1, **options):
        launcher = ["mpirun", "-np", str(ranks)] if ranks > 1 else []
        done = subprocess.run([*launcher, PROGRAM, *map(str, words)], cwd=self.folder, capture_output=True,
                              text=True, timeout=300, stdin=subprocess.DEVNULL, **options)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def result(self, *words, **options):
        return json.loads(self.inlay(*words, "--json", **options).stdout)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return name

    def shared(self, name):
        path = Path(os.environ.get("INLAY_SHARED", ROOT.parent / "shared")).resolve() / "data" / name
        if not path.exists():
            self.skipTest(f"{path} is absent")
        return path

    def assert_same_cycles(self, ours, theirs, tolerance=1e-8):
        self.assertEqual(len(ours["cycles"]), len(theirs["cycles"]))
        for one, other in zip(ours["cycles"], theirs["cycles"]):
            for key in ("cells", "stored_cells", "patches", "levels"):
                self.assertEqual(one[key], other[key], key)
            for key in ("cl", "cd", "cm"):
                self.assertAlmostEqual(one[key], other[key], delta=tolerance, msg=key)
