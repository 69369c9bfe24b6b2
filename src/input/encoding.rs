//! Bytes to text, in the encodings that editors and spreadsheets save.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Invalid, invalid, shown};

/// How many bytes [`utf16_of`] needs to see.
pub(super) const SIGNATURE_BYTES: usize = 4;

/// Western words do not have this many accented letters in a row; Cyrillic, Greek or Chinese in a
/// legacy code page would read as if they did.
const FOREIGN_RUN: usize = 4;

/// Decodes UTF-8 or UTF-16, with or without a byte order mark. Other bytes are read in the
/// encoding that an XML declaration names, or else as Windows-1252: see [`encoding_warning`].
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, Invalid> {
    let Some(utf16) = utf16_of(bytes)? else {
        // Editors save a file as UTF-8 and leave its old declaration, so valid UTF-8 comes first.
        return match declared_encoding(bytes).filter(|_| str::from_utf8(bytes).is_err()) {
            Some(declared) => decode_declared(bytes, declared),
            None => decode_narrow(bytes),
        };
    };
    match utf16.decode_with_bom_removal(bytes) {
        (text, false) => Ok(text),
        (_, true) => Err(damaged_utf16()),
    }
}

/// What to tell the user if [`decode_text`] has to guess. Nothing in a file tells Windows-1252
/// from, say, Windows-1250, so the warning shows a word as it was read.
pub fn encoding_warning(bytes: &[u8]) -> Option<String> {
    let first_bad = str::from_utf8(bytes).err()?.valid_up_to();
    if utf16_of(bytes) != Ok(None) || declared_encoding(bytes).is_some() {
        return None;
    }
    let ends_word = |byte: &u8| byte.is_ascii() && !byte.is_ascii_alphanumeric();
    let start = bytes[..first_bad].iter().rposition(ends_word).map_or(0, |at| at + 1);
    let word = decode_narrow(bytes[start..].split(ends_word).next()?).ok()?;
    Some(format!(
        "not UTF-8, so read as Windows-1252; if {} looks wrong, save the file as UTF-8",
        shown(&word)
    ))
}

/// The encoding in `<?xml version="1.0" encoding="GBK"?>`, unless it is a form of Unicode.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, value) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let label = value.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes())
        .filter(|&encoding| encoding.is_ascii_compatible() && encoding != UTF_8)
}

fn decode_declared<'b>(
    bytes: &'b [u8],
    encoding: &'static Encoding,
) -> Result<Cow<'b, str>, Invalid> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        invalid!("the file says that it is in {}, and is not; save it as UTF-8", encoding.name())
    })
}

pub(super) fn damaged_utf16() -> Invalid {
    invalid!("the file starts as UTF-16 but is cut short or damaged; save it as UTF-8")
}

/// Which UTF-16 a file is in, going by its first bytes. Files that are not text are refused.
pub(super) fn utf16_of(head: &[u8]) -> Result<Option<&'static Encoding>, Invalid> {
    match head {
        [0x1f, 0x8b, ..] => Err(invalid!("the file is compressed; unpack it with gunzip first")),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            Err(invalid!("the file is an archive or a workbook; unpack it, or save it as CSV"))
        }
        [0xff, 0xfe, 0, 0, ..]
        | [0, 0, 0xfe, 0xff, ..]
        | [1..=255, 0, 0, 0, ..]
        | [0, 0, 0, 1..=255, ..] => {
            Err(invalid!("the file is in UTF-32, or is not text; save it as UTF-8"))
        }
        [0, 0, ..] => Err(invalid!("the file is not text")),
        // Without a mark, the zero half of the first ASCII character gives the order away.
        [0xff, 0xfe, ..] | [_, 0, ..] => Ok(Some(UTF_16LE)),
        [0xfe, 0xff, ..] | [0, _, ..] => Ok(Some(UTF_16BE)),
        _ => Ok(None),
    }
}

/// Bytes are UTF-8 where they can be and Windows-1252 elsewhere, so that one name added in another
/// editor does not garble the rest.
pub(super) fn decode_narrow(bytes: &[u8]) -> Result<Cow<'_, str>, Invalid> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    // DOS tools end a file with Ctrl-Z.
    let bytes = bytes.strip_suffix(b"\x1a").unwrap_or(bytes);
    if let Ok(text) = str::from_utf8(bytes) {
        return Ok(Cow::Borrowed(text));
    }
    let is_foreign = |run: &&[u8]| run.len() >= FOREIGN_RUN && str::from_utf8(run).is_err();
    if let Some(run) = bytes.split(u8::is_ascii).find(is_foreign) {
        let (misread, _) = WINDOWS_1252.decode_without_bom_handling(run);
        return Err(invalid!(
            "{} is neither UTF-8 nor Windows-1252; save the file as UTF-8",
            shown(&misread)
        ));
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    Ok(Cow::Owned(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let text = "to: Zürich €\n";
        let marked = format!("\u{feff}{text}");
        let mut saved = vec![marked.clone().into_bytes(), b"to: Z\xfcrich \x80\n".to_vec()];
        for text in [text, &marked] {
            saved.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            saved.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        for bytes in saved {
            assert_eq!(decode_text(&bytes).unwrap(), text);
        }
    }

    #[test]
    fn one_legacy_name_leaves_the_others_alone() {
        assert_eq!(decode_text(b"Z\xc3\xbcrich\nK\xf6ln").unwrap(), "Zürich\nKöln");
    }

    #[test]
    fn another_code_page_is_refused_rather_than_garbled() {
        for (encoding, name) in [(encoding_rs::WINDOWS_1251, "Москва"), (encoding_rs::GBK, "上海")]
        {
            let refusal = decode_text(&encoding.encode(name).0).unwrap_err();
            assert!(refusal.0.contains("save the file as UTF-8"), "{name}");
        }
        assert_eq!(decode_text(&WINDOWS_1252.encode("Conceição").0).unwrap(), "Conceição");
    }

    #[test]
    fn an_xml_declaration_names_the_encoding() {
        for (encoding, name) in [(encoding_rs::WINDOWS_1250, "Łódź"), (encoding_rs::GBK, "上海")]
        {
            let text = format!("<?xml version='1.0' encoding='{}'?><a>{name}</a>", encoding.name());
            let bytes = encoding.encode(&text).0;
            assert_eq!(decode_text(&bytes).unwrap(), text);
            assert_eq!(encoding_warning(&bytes), None);
            assert_eq!(decode_text(text.as_bytes()).unwrap(), text);
        }
    }

    #[test]
    fn a_guess_is_reported_with_a_word_as_it_was_read() {
        let polish = encoding_rs::WINDOWS_1250.encode("to: Wrocław, via: Łódź").0;
        assert!(encoding_warning(&polish).unwrap().contains("if `Wroc³aw` looks wrong"));
        assert_eq!(encoding_warning("Wrocław".as_bytes()), None);
        assert_eq!(encoding_warning(b"\xff\xfea\0"), None);
    }

    #[test]
    fn what_is_not_text_is_named() {
        assert!(decode_text(b"\x1f\x8b\x08\0").unwrap_err().0.contains("gunzip"));
        assert!(decode_text(b"\xff\xfea\0b").unwrap_err().0.contains("cut short"));
    }
}
