"""A second implementation of the `calibrated` test: steps 1 to 7 of docs/verdict.md.

The prior is fitted with it, and the Rust code is tested against it. It is written to be read. Where
the Rust code subtracts a star from a sum or skips what cannot matter, this works everything out afresh.

`field` holds the input, and `curves` the statistics of one curve. `ensemble` makes the differential
curves, and `trend` takes out what the stars share. `measures` sums each curve up, partly by its
`ratios`. `calibration` sets those measures against the stars', the ratios by way of `excess`.
`conditions` gives the shapes that something else could give to a curve, `terms` gathers those of one
source, and `response` fits them. `verdict` takes a field through all of them.
"""
