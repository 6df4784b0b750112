"""The rates of docs/adding-a-law.md: each scaffold on `swarm`, recorded, as the best of three."""

import time
import warnings
from pathlib import Path

import flockstep
from flockstep.laws import Guidance, Law, View

SCAFFOLDS = Path(flockstep.__file__).parent / "ground/scaffolds"


class Idle(Law):
    def guide(self, view: View) -> Guidance:
        return Guidance()


def rate_per_s(law: Path | type[Law]) -> float:
    """By the processor time of the whole call, with loading and the recording's thread."""
    began_s = time.process_time()
    summary = flockstep.run("swarm", law=law, changes={"duration_s": 60_000}).summary
    return summary.ticks * len(summary.spacecraft) / (time.process_time() - began_s)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    laws = {"Python, idle": Idle, "Python": SCAFFOLDS / "python", "C": SCAFFOLDS / "c"}
    for name, law in laws.items():
        print(f"{name}: {max(rate_per_s(law) for _ in range(3)):,.0f} spacecraft-steps a second")
