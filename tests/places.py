"""Where the tests find their files."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FIXTURES = ROOT / "tests" / "fixtures"
# Other people's data, kept beside the checkout. Tests that need it skip where it is absent.
SHARED = ROOT.parent / "shared" / "data"
# Made-up control files with the quirks of real ones, a folder for each kind.
READING = FIXTURES / "reading"
