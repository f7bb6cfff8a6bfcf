"""Write the README's results from the package's numbers. A test fails if they are out of date.

python tools/readme.py
"""

import json
import re
from pathlib import Path

import numpy as np

import flooding
from flooding_book import findings
from flooding_book.rounding import number, percent, plus_minus
from flooding_book.studies import column, complete, mushroom, predicted, replication, verdicts
from flooding_book.studies.curves import stored_curve, stored_system

README = Path(__file__).parent.parent / "README.md"
SECTION = re.compile(r"(?<=## Results\n\n).*?(?=\n## )", re.DOTALL)


def factor(value: float) -> str:
    return f"×{number(value, 3)}"


def results() -> str:
    claims = [claim for claim in replication.claims() if not claim.arithmetic]
    found, central = [claim.verdict for claim in claims], [c for c in claims if c.central]
    ring, seas = predicted.many_cells(144).below(0.3), predicted.one_cell("varied")
    sets = ring, predicted.many_cells(2, 143), seas, predicted.one_cell("unaltered")
    ring_law, few_law, seas_law, plain_law = (predicted.factors(x.one_level) for x in sets)
    ring_new, few_new, seas_new, plain_new = (predicted.factors(x.predicted) for x in sets)
    record = complete.STUDY.load("N3853335")
    system, curve = stored_system(record), stored_curve(record)
    gap = abs(flooding.predict(system, curve.times) - curve.flooding).max()
    master = findings.master_check(system, curve, record.arrays["rates"][1]).largest
    stems = mushroom.random_stems()
    billiard = predicted.factors(
        np.divide(*(column(stems, x) for x in ("f_resolved", "predicted")))
    )
    timings = README.parent / "benchmarks/results/book.json"
    build = json.loads(timings.read_text(encoding="utf-8"))["tasks"]["cold build of the book"]
    lines = [
        "Scatter is the root mean square of ln(measured/law), in percent or as a factor.\n",
        f"- **The paper.** Of {len(claims)} claims, {found.count('reproduced')} are reproduced and "
        f"{found.count('differs')} differ; the rest are not settled. Weak plateaus follow its one "
        f"curve to {percent(central[0].ours)}, but rise by a factor of "
        f"{plus_minus(central[2].ours)} from the smallest system to the largest. So its central "
        f"claim is {verdicts.joint_verdict(central)} by our test.",
        f"- **Many cells.** On 144 cells or more, the {len(ring.v_eff)} plateaus with v_eff < 0.3 "
        f"scatter about our prediction by {percent(np.log(ring_new[0]), 1)} (worst: "
        f"{factor(ring_new[1])}), and about the one-level law by "
        f"{percent(np.log(ring_law[0]), 1)}. "
        "The prediction was chosen on these systems. On 2 to 81 cells it gains nothing: "
        f"{percent(np.log(few_new[0]), 1)} (worst: {factor(few_new[1])}) against "
        f"{percent(np.log(few_law[0]), 1)}.",
        f"- **Any map.** All {len(seas.v_eff)} tori of fresh random maps scatter about the "
        f"prediction by {factor(seas_new[0])} (worst: {factor(seas_new[1])}), and about the "
        f"one-level law by {factor(seas_law[0])} (worst: {factor(seas_law[1])}). That is in varied "
        "seas, which share their opening with the prediction. Unaltered, over a narrow range of "
        f"K, the maps give {factor(plain_new[0])} (worst: {factor(plain_new[1])}), and "
        f"{factor(plain_law[0])} about the one-level law.",
        f"- **The largest system**, with {number(system.N)} states, stays within {number(gap)} of "
        f"the prediction and {number(abs(float(master)))} of the paper's master equation.",
        f"- **The billiard.** {len(stems)} random mushrooms scatter about its own prediction by "
        f"{factor(billiard[0])} (worst: {factor(billiard[1])}).",
        f"- **A cold build** takes {build['seconds']:.0f} s on two cores.",
    ]
    return "\n".join(lines) + "\n"


def updated(text: str) -> str:
    text, count = SECTION.subn(lambda _: results(), text)
    if count != 1:
        raise ValueError("the README needs one section '## Results'")
    return text


if __name__ == "__main__":
    README.write_text(updated(README.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
