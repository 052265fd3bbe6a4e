import sys

from lfr_localizer.cli import main

if __name__ == '__main__':
    sys.exit(main())
