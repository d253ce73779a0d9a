//! Decoders from other crates may panic on damaged files, which must be errors like any other.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is in a decoder whose panic will be caught and reported as a damaged file.
/// A program's panic hook can ask this, and stay quiet if so.
pub fn is_guarding_decoder() -> bool {
    GUARDED.get()
}

/// Runs a decoder, and turns its error or its panic into a cause.
pub(super) fn guarded<T, E: Display>(
    kind: &str,
    decode: impl FnOnce() -> Result<T, E>,
) -> Result<T, String> {
    let outer = GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    GUARDED.set(outer);
    match outcome {
        Ok(result) => result.map_err(|cause| {
            let cause: String =
                cause.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
            format!("the {kind} file cannot be read: {cause}")
        }),
        Err(_) => Err(format!("the {kind} file is damaged")),
    }
}

#[test]
fn a_panic_becomes_an_error_and_ends_the_guard() {
    assert_eq!(guarded("FITS", || Ok::<_, String>(is_guarding_decoder())), Ok(true));
    let outcome = guarded("FITS", || -> Result<(), String> { panic!("in the decoder") });
    assert_eq!((outcome, is_guarding_decoder()), (Err("the FITS file is damaged".into()), false));
}
