microvar := "cargo run --quiet --release --locked --"

# Rebuild every table, figure and number of the report, and its PDF if TeX is there.
paper:
    {{ microvar }} build paper/paper.mv
    paper/compile.sh

# Run the report afresh, and compare it with what is stored in paper/generated.
check:
    {{ microvar }} check paper/paper.mv

# Run all tests.
test:
    cargo test --workspace --locked

# Time the kernels and the readers.
bench:
    cargo bench --locked -p microvar-sim -p microvar-photometry --bench '*'

# Time whole commands against the baselines. Needs Python 3; R is used if it is there.
compare *what: python
    cargo build --release --locked
    target/venv/bin/pip install --quiet --force-reinstall --no-deps .
    target/venv/bin/python benchmarks/compare.py target/release/microvar {{ what }}

# Try the verdict on the real curves in the folder `data`, and fit its prior to the nights. Needs Python 3.
trial data: python
    cargo build --release --locked
    target/venv/bin/python trial/run.py target/release/microvar {{ quote(data) }} > target/trial.mv
    mv target/trial.mv paper/trial.mv
    cat paper/trial.mv
    target/venv/bin/python trial/fit_prior.py {{ quote(data / "nights") }}

[private]
python:
    python3 -m venv target/venv
    target/venv/bin/pip install --quiet --requirement benchmarks/requirements.txt

# Look for changes to the statistics that no test notices. Needs cargo-mutants.
mutants *options:
    cargo mutants -p microvar-stats --profile mutants {{ options }} -- --tests

# Store the language reference that the table of built-ins gives.
reference:
    cargo run --quiet --locked -- reference > docs/reference.md

# Build a wheel that has the Python module and the command, in dist/. Needs maturin.
wheel:
    maturin build --release --locked --out dist

# All that CI runs. It installs Debian packages.
ci:
    bash .ci/run
