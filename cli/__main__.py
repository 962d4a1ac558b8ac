"""`python -m cli` is the `cohortgate` command."""

import sys

from cli.main import main

sys.exit(main())
