"""Whether the face solver finds the optimum, against SLSQP from six starts on 2,400 random grounds.

The search was developed on the first 2,000, so the rest are the fair test.
This takes about a quarter of an hour on two cores, nearly all of it in SLSQP, so `run.py` runs it only when asked.
"""

import argparse
from pathlib import Path

import numpy as np
from common import at_most
from joblib import Parallel, delayed
from oracles.fan import Fan
from oracles.site import random_face

from tunnelrisk.mechanisms import Opening, face


def by_slsqp(seed):
    site, cover = random_face(seed)
    return seed, Fan(site, 10, cover, compiled=True).best_of(6)


def references(grounds, cache):
    lines = cache.read_text().splitlines() if cache and cache.exists() else []
    known = {int(line.split()[0]): float(line.split()[1]) for line in lines}
    for seed, support in Parallel(-1, return_as="generator")(
        delayed(by_slsqp)(seed) for seed in range(grounds) if seed not in known
    ):
        known[seed] = support
        if cache:
            with cache.open("a") as file:
                print(seed, support, file=file)
    return np.array([known[seed] for seed in range(grounds)])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--grounds", type=int, default=2400)
    parser.add_argument("--cache", type=Path, help="keep SLSQP's answers in this file")
    options = parser.parse_args()
    theirs = references(options.grounds, options.cache)
    faces = map(random_face, range(options.grounds))
    ours = np.array([face(site.ground(), Opening.circle(10, cover)).required_support for site, cover in faces])
    found = np.isfinite(theirs)
    below = np.flatnonzero(found)[ours[found] < theirs[found] - 1e-3 * np.abs(theirs[found])]
    above = np.sum(ours[found] > theirs[found] + 1e-3 * np.abs(theirs[found]))
    detail = f"{above} are over 0.1% above it; SLSQP found nothing in {np.sum(~found)}"
    at_most(f"Faces over 0.1% below SLSQP, of {options.grounds:,}", len(below), 0, "", detail)
    at_most("Faces with no answer", np.isnan(ours).sum(), 0, "")
    for seed in below:
        print(f"      seed {seed}: {ours[seed]:.3f} against {theirs[seed]:.3f} kPa")


if __name__ == "__main__":
    main()
