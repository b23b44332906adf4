"""`python -m checker FILE...`: exit 0 if all are valid, 1 if one is invalid, 2 if malformed."""

import argparse
import sys

from .files import check_files

if __name__ == "__main__":
    parser = argparse.ArgumentParser("checker", description="Verify exactrir certificates.")
    parser.add_argument("files", nargs="+", metavar="FILE", help="a certificate, or - for stdin")
    parser.add_argument("--effort", type=int, default=1, help="multiplies the work limit")
    arguments = parser.parse_args()
    sys.exit(check_files(arguments.files, arguments.effort))
