import sys

from reopt_gnn.cli import main

sys.exit(main())
