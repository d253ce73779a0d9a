use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};
use crate::hint::hint;

/// DOS programs end a file with Ctrl-Z, and Mira with a zero byte.
const END_MARKS: [u8; 2] = [0x1a, 0];

pub(crate) fn without_end_marks(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|byte| !END_MARKS.contains(byte)).map_or(0, |last| last + 1)]
}

/// Text from bytes in UTF-8, UTF-16, UTF-32 or a legacy code page, without a byte-order mark.
///
/// # Errors
/// If the bytes are not text. The message begins with `name`.
pub fn decode(bytes: &[u8], name: &str) -> Result<String> {
    decode_as(bytes, name, None).map(|(text, _)| text)
}

/// The text, and a note if its code page had to be guessed.
pub(crate) fn decode_as(
    bytes: &[u8],
    name: &str,
    label: Option<&str>,
) -> Result<(String, Option<String>)> {
    let named = label.map(|label| {
        Encoding::for_label_no_replacement(label.as_bytes())
            .or_else(|| Encoding::for_label_no_replacement(label.replace('-', "").as_bytes()))
            .ok_or_else(|| {
                Error::new(format!("`{label}` is not a known encoding"))
                    .hint(hint!("{} takes a name such as `utf-8` or `windows-1252`", Encoding))
            })
    });
    let named = named.transpose()?;
    let invalid = |encoding: &str| {
        Error::in_file(name, format!("the text is not valid {encoding}"))
            .hint(hint!("name its encoding with {}", Encoding))
    };
    match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => return utf32(rest, u32::from_le_bytes, invalid),
        [0, 0, 0xfe, 0xff, rest @ ..] => return utf32(rest, u32::from_be_bytes, invalid),
        _ => {}
    }
    let (marked, mark_length) = Encoding::for_bom(bytes).unzip();
    let bytes = &bytes[mark_length.unwrap_or(0)..];
    let known = marked.or(named).or_else(|| unmarked_utf16(bytes));
    let known = known.or_else(|| std::str::from_utf8(bytes).is_ok().then_some(UTF_8));
    let binary = || {
        Error::in_file(name, "this is neither text nor a FITS, xlsx or Parquet table")
            .hint(hint!("export the photometry as CSV"))
    };
    if known.is_none() && without_end_marks(bytes).contains(&0) {
        return Err(binary());
    }
    let encoding = known.unwrap_or_else(|| code_page(bytes));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(bytes)
        .ok_or_else(|| invalid(encoding.name()))?;
    let text = text.trim_end_matches(END_MARKS.map(char::from));
    if text.contains('\0') {
        return Err(binary());
    }
    let note = known.is_none().then(|| {
        format!("the text was read as {}; if names look wrong, set `--encoding`", encoding.name())
    });
    Ok((text.to_owned(), note))
}

fn utf32(
    bytes: &[u8],
    unit: fn([u8; 4]) -> u32,
    invalid: impl Fn(&str) -> Error,
) -> Result<(String, Option<String>)> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&four| char::from_u32(unit(four))).collect();
    Ok((text.filter(|_| rest.is_empty()).ok_or_else(|| invalid("UTF-32"))?, None))
}

/// Tables are mostly ASCII, which in UTF-16 leaves every other byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(4096)].as_chunks::<2>().0;
    let mostly_high = |high: usize| {
        2 * pairs.iter().filter(|pair| pair[high] == 0 && pair[1 - high] != 0).count() > pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(high, _)| mostly_high(*high)).map(|(_, e)| e)
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let bytes = &bytes[..bytes.len().min(1 << 20)];
    // A few accents and degree signs are too little for the detector to go on.
    if !bytes.windows(3).any(|three| three.iter().all(|byte| !byte.is_ascii())) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, false);
    detector.guess(None, Utf8Detection::Deny)
}
