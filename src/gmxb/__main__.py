"""``python -m gmxb``."""

import sys

from gmxb.cli import main

sys.exit(main())
