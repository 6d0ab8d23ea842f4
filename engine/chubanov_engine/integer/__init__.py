"""Integer programs: branch and cut in floating point, where whatever is discarded leaves a proof in rationals."""
