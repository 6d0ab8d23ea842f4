"""The steps of a proof, and the log that holds or sends them."""
