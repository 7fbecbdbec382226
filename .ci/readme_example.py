"""Run the first Python block of a README, as a new user would after installing."""

import doctest
import re
import sys
from pathlib import Path

text = Path(sys.argv[1]).read_text(encoding="utf-8")
block = re.search(r"^```py(?:thon|con)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)
if block is None:
    sys.exit(f"{sys.argv[1]} has no Python example")
code = doctest.script_from_examples(block[1]) if block[1].startswith(">>>") else block[1]
exec(code, {"__name__": "__main__"})
