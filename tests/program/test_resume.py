"""Runs that are stopped, repeated or continued."""

import json
import resource
import signal
import subprocess
import time
import unittest
import zlib

from program import PROGRAM, SMALL, ProgramTest

ADAPT = ["adapt", *SMALL, "--cycles", "3"]


class Resume(ProgramTest):
    def test_a_stopped_run_goes_on_to_the_same_end_on_any_ranks(self):
        whole = self.result(*ADAPT)
        for stop, ranks in [(signal.SIGKILL, 2), (signal.SIGINT, 1)]:
            words = [*ADAPT, "-o", stop.name]
            with subprocess.Popen([PROGRAM, *words], cwd=self.folder, stdout=subprocess.PIPE) as run:
                next(line for line in run.stdout if line.startswith(b"cycle  1"))
                run.send_signal(stop)
            before = json.loads((self.folder / stop.name / "result.json").read_text())
            resumed = self.result(*words, "--resume", ranks=ranks)
            self.assert_same_cycles(resumed, whole)
            self.assertEqual(resumed["cycles"][:2], before["cycles"][:2])

    def test_the_schedulers_warning_ends_a_run_with_its_results_and_it_resumes(self):
        longer = [*ADAPT[:-1], "7"]
        whole = self.result(*longer)
        for warning, launcher in [(signal.SIGUSR1, ["mpirun", "-np", "2"]), (signal.SIGXCPU, [])]:
            words = [*longer, "-o", warning.name]
            with subprocess.Popen([*launcher, PROGRAM, *words], cwd=self.folder, stdout=subprocess.PIPE,
                                  stderr=subprocess.STDOUT, stdin=subprocess.DEVNULL) as run:
                next(line for line in run.stdout if line.startswith(b"cycle  0"))
                run.send_signal(warning)
                self.assertIn(b"--resume goes on", run.stdout.read())
            self.assertEqual(run.returncode, 3)
            out = self.folder / warning.name
            stopped = json.loads((out / "result.json").read_text())
            self.assertEqual((stopped["status"], stopped["stop"]), ("unfinished", "signal"))
            self.assertTrue((out / "solution.cgns").exists() and (out / "report.html").exists())
            self.assert_same_cycles(self.result(*words, "--resume"), whole)

    def test_a_run_killed_in_its_first_solution_leaves_a_result_and_keeps_the_earlier_one(self):
        earlier = self.result("solve", *SMALL, "-o", "out")
        words = ["solve", *SMALL, "--refine", "4", "-o", "out"]
        with subprocess.Popen([PROGRAM, *words], cwd=self.folder, stdout=subprocess.PIPE) as run:
            next(line for line in run.stdout if line.startswith(b"Earlier results"))
            while run.poll() is None and not (self.folder / "out/result.json").exists():
                time.sleep(0.001)
            run.kill()
        left = json.loads((self.folder / "out/result.json").read_text())
        self.assertEqual((left["status"], left["cycles"], left["settings"]["refine"]), ("unfinished", [], 4))
        self.assertEqual(json.loads((self.folder / "out/earlier/1/result.json").read_text()), earlier)

    def test_input_that_only_the_solver_refuses_leaves_the_folder_as_it_was(self):
        self.inlay("solve", *SMALL, "-o", "out")
        before = {path: path.stat().st_mtime_ns for path in self.folder.rglob("*.*")}
        for folder in ("out", "new"):
            self.inlay("solve", *SMALL, "--petsc-options", "-flow_ksp_type unknown", "-o", folder, status=2)
        self.assertEqual({path: path.stat().st_mtime_ns for path in self.folder.rglob("*.*")}, before)
        self.assertFalse((self.folder / "new").exists())

    def test_raised_damping_is_kept_by_a_resumed_run_and_a_stored_solution(self):
        # Inviscid flow behind a thick base has no steady state, and the base is not refined.
        upper = [(x, 0.15 * x**0.5 * (1 - x) + 0.025 * x) for x in ((n / 40) ** 2 for n in range(41))]
        outline = upper[::-1] + [(x, -y) for x, y in upper[1:]]
        (self.folder / "blunt.dat").write_text("blunt\n" + "".join(f"{x:.7f} {y:.7f}\n" for x, y in outline))
        words = "adapt --airfoil blunt.dat --cells 56x24 --mach 0.8 --alpha 1 -o out --cycles".split()
        first = self.result(*words, "0")["cycles"][0]
        self.assertGreater(first["damping"], 0)
        self.assertLess(self.result("drag", "out/solution.cgns")["cycles"][0]["residual_drop"], 1e-9)
        resumed = self.result(*words, "1", "--resume")
        self.assertEqual([cycle["damping"] for cycle in resumed["cycles"]], 2 * [first["damping"]])
        self.assertIn("damping was raised", " ".join(resumed["warnings"]))

    def test_a_full_disk_keeps_the_last_saved_cycle(self):
        self.inlay(*ADAPT, "--cycles", "1")
        size = (self.folder / "results/naca0012/saved/run.bin").stat().st_size
        failed = self.result(*ADAPT, "--resume", status=3,
                             preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)))
        self.assertIn("cannot be written", failed["message"])
        self.assert_same_cycles(self.result(*ADAPT, "--resume"), self.result(*ADAPT, "-o", "whole"))

    def test_a_changed_case_or_file_is_refused(self):
        self.inlay("solve", *SMALL, "-o", "start")
        words = ["adapt", "--grid", "start/solution.cgns", "--mach", "0.5", "--cycles", "0", "-o", "out"]
        self.inlay(*words)
        before = (self.folder / "out/result.json").read_bytes()
        refused = self.inlay(*words, "--mach", "0.6", "--resume", status=2)
        self.assertIn("mach was 0.5 and is now 0.6", refused.stderr)
        self.inlay("solve", *SMALL, "--farfield", "40", "-o", "start")
        self.assertIn("grid was", self.inlay(*words, "--resume", status=2).stderr)
        self.assertEqual((self.folder / "out/result.json").read_bytes(), before)

    def test_a_damaged_or_later_save_is_refused(self):
        words = [*ADAPT, "--cycles", "0", "-o", "out"]
        self.inlay(*words)
        saved = (self.folder / "out/saved/run.bin").read_bytes()
        for changed, part in [(saved[:-99], "damaged"), (saved[:999] + b"\x55" * 8 + saved[1007:], "damaged"),
                              (saved.replace(b"format 5", b"format 9", 1), "format 9")]:
            self.write("out/saved/run.bin", changed)
            self.assertIn(part, self.inlay(*words, "--resume", status=2).stderr)

    def test_a_save_of_another_version_with_fewer_keys_is_resumed(self):
        words = [*ADAPT, "--cycles", "0", "-o", "out"]
        self.inlay(*words)
        body = (self.folder / "out/saved/run.bin").read_bytes()[:-8].split(b"\n", 1)[1]
        self.assertIn(b"fraction", body)
        older = b"Inlay saved run, format 5, version 0.0.12\n" + body.replace(b"fraction", b"dropped_", 1)
        self.write("out/saved/run.bin", older + b"%08x" % zlib.crc32(older))
        self.assertIn("fraction was", self.inlay(*words, "--fraction", "0.3", "--resume", status=2).stderr)
        self.assertIn("Going on from the saved cycle 0", self.inlay(*words, "--resume").stdout)

    def test_with_nothing_saved_it_starts_from_the_beginning(self):
        self.assertEqual(len(self.result(*ADAPT, "--cycles", "0", "--resume")["cycles"]), 1)


class EarlierResults(ProgramTest):
    def test_a_second_run_keeps_the_first(self):
        first = self.result("solve", *SMALL)
        self.write("results/naca0012-solve/notes.txt", "mine")
        self.inlay("solve", *SMALL, "--alpha", "3")
        out = self.folder / "results/naca0012-solve"
        self.assertEqual(json.loads((out / "earlier/1/result.json").read_text()), first)
        self.assertEqual(json.loads((out / "result.json").read_text())["settings"]["alpha"], 3)
        self.assertEqual((out / "notes.txt").read_text(), "mine")

    def test_an_input_is_never_overwritten(self):
        self.inlay("solve", *SMALL, "-o", "out")
        before = (self.folder / "out/solution.cgns").read_bytes()
        for words in (["adapt", "--mach", "0.5", "--grid"], ["drag"]):
            refused = self.inlay(*words, "out/solution.cgns", "-o", "out", status=2)
            self.assertIn("is an input", refused.stderr)
        self.assertEqual((self.folder / "out/solution.cgns").read_bytes(), before)


if __name__ == "__main__":
    unittest.main()
