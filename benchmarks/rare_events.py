"""`python -m benchmarks.rare_events` prints the table of docs/reliability.md."""

import sys
import warnings
from collections import Counter
from pathlib import Path

import soilsweep

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from reference.rare_events import TNO, TRAPS

SEEDS = range(10)
_DOUBTS = ("off by more", "cannot be trusted", "no design point", "too curved", "not known to within", "No sample")


def outcomes(problems: dict, method: str) -> str:
    counts = Counter[str]()
    for problem in problems.values():
        for seed in SEEDS if method not in ("form", "sorm") else SEEDS[:1]:
            result = soilsweep.run(problem.study(method, seed=seed))
            said = result.attrs.get("flagged", "") + result.attrs.get("warnings", "")
            warns = any(words in said for words in _DOUBTS)
            counts["right" if 1 / 1.5 < result["pf"] / problem.pf < 1.5 else "warned" if warns else "silent"] += 1
            counts["covered"] += "pf_low" in result and bool(result["pf_low"] <= problem.pf <= result["pf_high"])
    runs = counts["right"] + counts["warned"] + counts["silent"]
    cells = [f"{counts[kind] / runs:.0%}" if counts[kind] else "0" for kind in ("right", "warned", "silent")]
    return " | ".join([*cells, f"{counts['covered'] / runs:.0%}" if "pf_low" in result else ""])


if __name__ == "__main__":
    warnings.simplefilter("ignore", soilsweep.SoilsweepWarning)
    print("| problems | method | right | wrong, and warns | wrong in silence | interval holds the truth |")
    print("|---|---|---|---|---|---|")
    for title, problems in (("TNO", TNO), ("ours", TRAPS)):
        for method in ("subset", "importance", "sorm", "form"):
            print(f"| {title}, {len(problems)} | `{method}` | {outcomes(problems, method)} |", flush=True)
