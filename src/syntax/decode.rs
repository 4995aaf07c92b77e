//! Bytes to text, for files as editors save them.

use super::{Diagnostic, position};

/// Reads UTF-8 or UTF-16, with or without a byte-order mark. Bytes that are not UTF-8 are taken as
/// Latin-1. Every line of the result ends in `\n`, whatever it ended in before.
pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => utf8_or_latin1(bytes),
    };
    if let Some(offset) = text.find('\0') {
        return Err(not_text(&format!("line {} has a NUL character", position(&text, offset).0)));
    }
    if !text.contains(['\r', '\u{feff}']) {
        return Ok(text);
    }
    // Files that were joined have a byte-order mark at each seam.
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{feff}', ""))
}

fn not_text(why: &str) -> Diagnostic {
    Diagnostic::new(format!("this is not a text file: {why}")).hint("save it as UTF-8")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Diagnostic> {
    let (pairs, []) = bytes.as_chunks() else {
        return Err(not_text("it starts as UTF-16 but has an odd number of bytes"));
    };
    char::decode_utf16(pairs.iter().copied().map(unit))
        .collect::<Result<_, _>>()
        .map_err(|_| not_text("it starts as UTF-16 but has half a character"))
}

fn utf8_or_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| match byte {
            // Windows puts its dashes where Latin-1 has control characters.
            0x96 => '–',
            0x97 => '—',
            _ => char::from(byte),
        }));
    }
    text
}
