"""Cases, flags, and what happens when they are wrong."""

import re
import unittest

from program import ROOT, SMALL, ProgramTest

CASE = 'airfoil = "naca0012"\ncells = "32x16"\nfarfield = 50\nmach = 0.5\nalpha = 2\n'
FOLDED = "1\n3 3\n0 1 2 0 3 2 0 1 2\n0 0 0 1 3 1 2 2 2\n"


class BadInput(ProgramTest):
    def refused(self, words, *parts, ranks=1):
        done = self.inlay(*words, status=2, ranks=ranks)
        self.assertEqual(done.stderr.count("inlay: error:"), 1, done.stderr)
        for part in parts:
            self.assertIn(part, done.stderr)
        self.assertEqual([path for path in self.folder.glob("results/**/*") if path.is_file()], [])

    def test_unknown_names_get_the_nearest_one(self):
        self.refused(["adpat"], '"adpat"', '"adapt"')
        self.refused(["adapt", "--tolerence", "1"], "--tolerence", '"--tolerance"')
        self.refused(["adapt", self.write("a.toml", CASE + "\nfracton = 0.1\n")], "a.toml:7", '"fraction"')
        self.refused(["adapt", *SMALL, "--objective", "darg"], "--objective", '"drag"')
        self.refused(["assemble", self.write("b.toml", 'generate = "flop"\n')], "b.toml:1", "flap")

    def test_values_out_of_range_name_their_flag(self):
        for flag, value in [("--mach", "0"), ("--mach", "nan"), ("--fraction", "1.5"), ("--cycles", "-1"),
                            ("--cycles", "2.5"), ("--cells", "219"), ("--model", "laminar"),
                            ("--moment-center", "1"), ("--airfoil", "naca12")]:
            with self.subTest(flag=flag, value=value):
                self.refused(["adapt", *SMALL, flag, value], flag)

    def test_two_ranks_give_one_message_and_no_hang(self):
        self.inlay("solve", *SMALL, "-o", "whole")
        self.write("cut.cgns", (self.folder / "whole/solution.cgns").read_bytes()[:9000])
        self.write("file", "")
        for words, part in [(["--grid", "absent.cgns"], "absent.cgns"), (["--grid", "cut.cgns"], "cut.cgns"),
                            (["--grid", self.write("folded.xyz", FOLDED)], "folded.xyz"),
                            ([*SMALL, "--mach", "0"], "--mach"), ([*SMALL, "-o", "file/out"], "file/out")]:
            with self.subTest(part=part):
                self.refused(["adapt", *words], part, ranks=2)

    def test_a_grid_given_as_the_case_is_pointed_out(self):
        self.refused(["solve", self.write("wing.cgns", b"\x89HDF\r\n\x1a\n" + bytes(range(256)))], "--grid")

    def test_a_run_too_large_for_memory_is_refused(self):
        self.refused(["solve", *SMALL, "--cells", "900000x900000"], "memory")
        self.refused(["solve", *SMALL, "--refine", "15"], "memory")
        self.refused(["study", *SMALL, "--uniform", "15"], "memory")


class Cases(ProgramTest):
    def test_a_file_and_flags_give_the_same_run(self):
        windows = b"\xef\xbb\xbf" + CASE.replace("\n", "\r\n").encode()
        by_file, by_flags = self.result("solve", self.write("a.toml", windows)), self.result("solve", *SMALL)
        self.assertEqual(by_file["settings"], by_flags["settings"])
        self.assert_same_cycles(by_file, by_flags, 0)

    def test_a_flag_overrides_its_key(self):
        case = self.write("a.toml", CASE)
        up, down = self.result("solve", case), self.result("solve", case, "--alpha", "-2")
        self.assertEqual(down["settings"]["alpha"], -2)
        self.assertAlmostEqual(down["cycles"][0]["cl"], -up["cycles"][0]["cl"], delta=1e-8)

    def test_paths_are_relative_to_the_case(self):
        first = self.result("solve", *SMALL, "-o", "deep/first")
        case = self.write("deep/a.toml", 'grid = "first/solution.cgns"\nmach = 0.5\nalpha = 2\n')
        self.assert_same_cycles(self.result("solve", case), first)

    def test_reference_values_scale_and_move_the_coefficients(self):
        cambered = ["--airfoil", "naca2412", *SMALL[2:], "--alpha", "0"]
        plain = self.result("solve", *cambered)["cycles"][0]
        moved = self.result("solve", *cambered, "--reference-area", "2",
                            "--reference-length", "4", "--moment-center", "0", "0", "0")["cycles"][0]
        self.assertAlmostEqual(moved["cl"], plain["cl"] / 2, delta=1e-9)
        self.assertAlmostEqual(moved["cm"], (plain["cm"] - 0.25 * plain["cl"]) / 8, delta=1e-9)

    def test_the_shipped_flows_run(self):
        for name in ("subsonic", "transonic", "fishtail"):
            result = self.result("solve", ROOT / "cases/naca0012" / f"{name}.toml")
            self.assertLess(result["cycles"][0]["residual_drop"], 1e-9)

    def test_the_case_reference_lists_every_flag(self):
        text = (ROOT / "docs/case.md").read_text() + (ROOT / "docs/external.md").read_text()
        for command in ("adapt", "solve", "study"):
            for word in self.inlay(command, "--help").stdout.split():
                if re.fullmatch(r"--(?!no-|help)[a-z0-9-]+", word):
                    self.assertTrue(f"`{word[2:].replace('-', '_')}`" in text or f"`{word}" in text, word)


if __name__ == "__main__":
    unittest.main()
