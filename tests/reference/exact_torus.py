"""Prints an exact table of the torus again, from the models and temperatures in its first columns:

    make tests/reference/torus_band
    python3 tests/reference/exact_torus.py tests/reference/exact-torus.tsv [PATH-OF-torus_band]

It shares no code with the program. torus_band.c visits every surface in a band of energies. With eps1 = inf and with
bcsos, one band holds them all. Otherwise bands are added until the rest cannot move a value by half of its last digit.

The number of surfaces grows as a power of the energy, so each band falls short of the one before by a larger factor.
The rest is taken to be MARGIN times the geometric series that the last two begin. That is an estimate, not a proof.
Standard error tells how far each row has converged. A row that does not converge is left out, and the status is 1.
"""
import csv
import itertools
import math
import pathlib
import subprocess
import sys

MODEL = ("size", "eps1", "T", "steps", "corrals", "fugacity", "lattice")
OF_HEIGHTS = ("m", "m2", "binder", "phi", "hbar")
OBSERVABLES = ("e", "c", "loops", "w2", *(f"wind{k}" for k in range(5)), *OF_HEIGHTS, "width2")
PROGRAM = pathlib.Path(__file__).resolve().with_name("torus_band")
TAU = 2
MARGIN = 3
MOST_TRIES = 4e9  # trial heights in one band, which bounds the time before a refusal
ROUNDING = 1e-12


class Refusal(Exception):
    pass


def number(row, key, words=None):
    """A cell of the model as a number, or as its place among the words that it may be."""
    try:
        return words.index(row[key]) if words else float(row[key] if key != "size" else int(row[key]))
    except (KeyError, TypeError, ValueError):
        raise Refusal(f"{key} is missing or not valid") from None


def band_sums(row, low, high, program, most_tries):
    arguments = (number(row, "size"), number(row, "eps1"), number(row, "steps", ("linear", "quadratic", "bcsos")),
                 number(row, "corrals", ("false", "true")), number(row, "lattice", ("square", "honeycomb")),
                 number(row, "fugacity"), number(row, "T"), low, high, most_tries)
    done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, check=False)
    if done.returncode:
        raise Refusal(done.stderr.strip() or f"{program} ended with status {done.returncode}")
    sums = {name: float(value) for name, value in map(str.split, done.stdout.splitlines())}
    if not all(map(math.isfinite, sums.values())):
        raise Refusal("the sums overflow")
    return sums


def observables(row, sums):
    """Those that the model has."""
    sites, z, level = int(row["size"]) ** 2, sums["z"], sums["level"]
    found = {"e": sums["e"] / z / sites, "c": (sums["e2"] / z - (sums["e"] / z) ** 2) / (sites * float(row["T"]) ** 2),
             "wind0": level / z, "width2": sums["width2"] / level}
    found.update({name: sums[name] / z for name in ("w2", "wind1", "wind2", "wind3", "wind4")})
    if row["corrals"] == "false":
        found["loops"] = sums["loops"] / z / sites
    if row["steps"] != "bcsos":
        found.update({name: sums[name] / level for name in ("m2", "phi", "hbar")})
        found.update(m=2 * sums["even"] / level - 1, binder=1 - sums["m4"] / level / (3 * found["m2"] ** 2))
    return found


def errors(row, sums, rest):
    """How far the observables move if each sum in turn gains its rest, added up so that nothing cancels."""
    values = observables(row, sums)
    moved = [observables(row, {**sums, name: sums[name] + rest[name] + ROUNDING * sums[name]}) for name in sums]
    return {name: sum(abs(other[name] - value) for other in moved) for name, value in values.items()}


def decimals(row, name):
    """As many as the cell has."""
    return len((row.get(name) or "").partition(".")[2]) or 5


def truncated_sums(row, band):
    """Yields ever better sums, each with an estimate of the rest and the energy that it goes up to."""
    if row.get("steps") == "bcsos" or number(row, "eps1") == math.inf:
        sums = band(-1, 1e9)
        yield sums, dict.fromkeys(sums, 0), math.inf
        return
    sums = last = band(-1, 0)
    # Wide enough to even out the gaps between the energies that occur.
    width = 2 * TAU * math.ceil(max(number(row, "T") / TAU, 1 + number(row, "eps1") / (2 * TAU)))
    for count in itertools.count(1):
        before, last = last, band((count - 1) * width, count * width)
        sums = {name: sums[name] + last[name] for name in sums}
        if count >= 4 and before["surfaces"] and last["surfaces"] and last["e2"] <= before["e2"] / 2:
            ratio = last["e2"] and last["e2"] / before["e2"]
            yield sums, {name: MARGIN * last[name] * ratio / (1 - ratio) for name in sums}, count * width


def exact_values(row, program=PROGRAM, most_tries=MOST_TRIES):
    """The observables of a row's model, good to its digits; their errors; and the highest energy in the sums."""
    reached = ""
    try:
        for sums, rest, top in truncated_sums(row, lambda low, high: band_sums(row, low, high, program, most_tries)):
            error = errors(row, sums, rest)
            unsure = [name for name in error if not error[name] < 10.0 ** -decimals(row, name) / 2]
            if not unsure:
                return observables(row, sums), error, top
            reached = f"; with E <= {top}, {unsure[0]} is only good to {error[unsure[0]]:.1e}"
            if rest["e2"] <= ROUNDING * sums["e2"]:
                break
        raise Refusal("rounding allows no more digits")
    except Refusal as refusal:
        raise Refusal(f"{refusal}{reached}") from None


def main(path, program=PROGRAM):
    status = 0
    with open(path, encoding="utf-8") as file:
        print(*MODEL, *OBSERVABLES, sep="\t")
        for row in csv.DictReader(file, delimiter="\t"):
            model = [str(row.get(key)) for key in MODEL]
            try:
                values, error, top = exact_values(row, program)
            except Refusal as refusal:
                print(*model, f"is refused: {refusal}", file=sys.stderr)
                status = 1
                continue
            print(*model, *(f"{values.get(name, math.nan):z.{decimals(row, name)}f}" for name in OBSERVABLES),
                  sep="\t", flush=True)
            print(*model, f"is good to {max(error.values()):.1e}, with E <= {top}", file=sys.stderr)
    return status


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    try:
        sys.exit(main(*sys.argv[1:]))
    except OSError as failure:
        sys.exit(str(failure))
