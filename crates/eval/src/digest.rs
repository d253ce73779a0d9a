use std::fmt::{self, Write};
use std::io::Read;
use std::path::Path;

use sha2::{Digest, Sha256};

struct Hasher(Sha256);

impl Write for Hasher {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.update(text);
        Ok(())
    }
}

fn hex(hash: Sha256) -> String {
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The SHA-256 of some bytes, in hexadecimal.
pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    hex(Sha256::new().chain_update(bytes))
}

/// The SHA-256 of everything that a value's `Debug` shows, which has every digit of a number.
pub(crate) fn digest_debug(value: &impl fmt::Debug) -> String {
    let mut hasher = Hasher(Sha256::new());
    write!(hasher, "{value:?}").expect("hashing cannot fail");
    hex(hasher.0)
}

/// The SHA-256 of a file, read in pieces.
pub(crate) fn digest_file(path: &Path) -> std::io::Result<String> {
    let (mut file, mut hash, mut buffer) =
        (std::fs::File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hex(hash)),
            length => hash.update(&buffer[..length]),
        }
    }
}
