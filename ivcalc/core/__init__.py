"""The mathematics: rounding, sets of reals, and the functions on them."""
