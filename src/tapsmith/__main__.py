"""``python -m tapsmith``."""

import sys

from tapsmith.cli import main

if __name__ == "__main__":
    sys.exit(main())
