"""The report, as a browser shows it."""

import shutil
import subprocess
import unittest

from program import SMALL, ProgramTest


class Browser(ProgramTest):
    @unittest.skipUnless(shutil.which("chromium"), "Chromium is absent")
    def test_the_page_builds_its_plots_and_draws_its_grid(self):
        self.inlay("adapt", *SMALL, "--cycles", "1", "-o", "out")
        page = subprocess.run(
            ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-quic", "--no-first-run",
             "--disable-background-networking", "--disable-component-update", "--disable-sync",
             f"--user-data-dir={self.folder}/profile", "--dump-dom", f"file://{self.folder}/out/report.html"],
            capture_output=True, text=True, timeout=200).stdout.split("</main>")[0]
        for part in ("CD against cells", "CD against time", "Wall Cp", "Shocks", "Scroll to zoom"):
            self.assertIn(part, page)
        self.assertNotIn("NaN", page)


if __name__ == "__main__":
    unittest.main()
