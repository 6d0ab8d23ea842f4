"""The check of a VIPR certificate (Cheung, Gleixner and Steffy, 2017), whoever wrote it."""
