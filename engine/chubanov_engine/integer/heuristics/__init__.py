"""Ways to find points. They discard nothing, so they leave no proof."""
