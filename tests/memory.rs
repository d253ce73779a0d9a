//! Limits on memory, as clusters set them.

use crate::support::*;

const COMMAND: &str = "microvar run experiments/us3150.mv --no-cache --format csv";

fn limited(sandbox: &Sandbox, option: char, mebibytes: u64, command: &str) -> Output {
    sandbox.shell(&format!("ulimit -{option} {}; exec {command}", mebibytes << 10))
}

/// An allocator that reserves 1 GiB if it can leaves nothing under a limit just above that.
#[test]
fn a_limit_that_leaves_room_for_the_work_changes_nothing() {
    let sandbox = Sandbox::new();
    let whole = sandbox.shell(COMMAND).ok().out;
    for mebibytes in [200, 512].into_iter().chain((1024..1280).step_by(16)) {
        for option in ['v', 'd'] {
            assert!(limited(&sandbox, option, mebibytes, COMMAND).ok().out == whole, "{mebibytes}");
        }
    }
    limited(&sandbox, 'v', 512, "microvar run absent.mv").exits(2).says(&["absent.mv"]);
}

#[test]
fn a_limit_that_does_not_is_named() {
    let sandbox = Sandbox::new();
    // The stack of the interpreter alone is larger than this.
    let output = limited(&sandbox, 'd', 30, COMMAND).exits(2);
    assert!(!output.says(&["memory is short: `ulimit -d` allows 30 MiB"]).err.contains("panicked"));
    let threads = format!("{COMMAND} --threads 1000");
    limited(&sandbox, 'v', 256, &threads).exits(2).says(&["memory is short"]);
}

/// The tables of `--details` for this night would take over 1 GiB.
#[test]
fn the_report_of_a_large_field_fits_beside_its_analysis() {
    let sandbox = Sandbox::new();
    let names: Vec<_> = (0..1000).map(|star| format!("s{star}")).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    sandbox.write("night.csv", night(&names, 1000, |_, _| 0.0));
    let command = "microvar analyze night.csv --target s0 --threads 2";
    limited(&sandbox, 'd', 400, &format!("{command} --report page.html")).ok();
    assert!(
        sandbox.read("page.html").contains("These are the first 120. One frame in 10 is drawn")
    );
}
