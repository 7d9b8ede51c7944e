"""The command line that the dispatch scripts share."""

import argparse


def dispatch_arguments(description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("profiles", help="a profiles.csv, as the benchmark writes it")
    parser.add_argument("--exclusive", action="store_true", help="no store charges and discharges at once")
    parser.add_argument("--gap", type=float, default=1e-4, help="relative MIP gap")
    parser.add_argument("--time-limit", type=float, default=float("inf"), help="seconds for the solver")
    return parser.parse_args()
