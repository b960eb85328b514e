import sys

from pcl_concave._command import main

sys.exit(main())
