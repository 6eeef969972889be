import sys

from mdlh.cli import main

sys.exit(main())
