"""Each piece of work beside its baseline, in one run. `scripts/benchmark` runs them."""
