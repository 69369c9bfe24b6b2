//! Bytes written as hexadecimal text: plain, or a dump with offsets.

use super::{Invalid, invalid, shown};

const BYTES_IN_A_DUMP_LINE: usize = 16;

/// Takes digits in any grouping, with `0x` or `\x`, commas, colons and `#` comments; or the output
/// of `xxd`, `hexdump -C` or Wireshark, which is known by its first offset of zero.
pub fn parse_hex(text: &str) -> Result<Vec<u8>, Invalid> {
    let lines = text.lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    let mut lines = (1..).zip(lines).filter(|(_, line)| !line.is_empty()).peekable();
    let is_dump = lines.peek().is_some_and(|(_, first)| {
        first.split_once([' ', ':']).is_some_and(|(offset, _)| {
            offset.len() >= 4 && offset.bytes().all(|digit| digit == b'0')
        })
    });
    let mut bytes = Vec::new();
    for (number, line) in lines {
        let words = if is_dump { dump_words(line, bytes.len()) } else { Ok(plain_words(line)) };
        words
            .and_then(|words| words.into_iter().try_for_each(|word| push_word(word, &mut bytes)))
            .map_err(|cause| cause.under(format!("line {number}")))?;
    }
    Ok(bytes)
}

fn plain_words(line: &str) -> Vec<&str> {
    let words = line.split(|it: char| it.is_whitespace() || matches!(it, ',' | ':' | '\\'));
    words
        .map(|word| ["0x", "0X", "x"].iter().find_map(|x| word.strip_prefix(x)).unwrap_or(word))
        .collect()
}

/// The words between a dump's offset and its column of characters.
fn dump_words(line: &str, counted: usize) -> Result<Vec<&str>, Invalid> {
    let (offset, rest) = line.split_once(' ').unwrap_or((line, ""));
    let (offset, gap) = offset.strip_suffix(':').map_or((offset, "   "), |xxd| (xxd, "  "));
    if usize::from_str_radix(offset, 16) != Ok(counted) {
        return Err(invalid!("the dump's offset should be {counted:04x}, not {}", shown(offset)));
    }
    let digits = rest.trim_start().split(gap).next().unwrap_or_default();
    Ok(digits.split_whitespace().take(BYTES_IN_A_DUMP_LINE).collect())
}

fn push_word(word: &str, bytes: &mut Vec<u8>) -> Result<(), Invalid> {
    let digits: Option<Vec<u32>> = word.chars().map(|digit| digit.to_digit(16)).collect();
    let digits = digits.ok_or_else(|| invalid!("{} is not hexadecimal", shown(word)))?;
    let (pairs, []) = digits.as_chunks() else {
        return Err(invalid!("{} has an odd number of digits, and a byte takes two", shown(word)));
    };
    bytes.extend(pairs.iter().map(|[high, low]| (high << 4 | low) as u8));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_spelling_gives_the_same_bytes() {
        let spellings = [
            "2002000A",
            "20 02\r\n00 0a  # a comment\n",
            "0x20, 0x02, 0x00, 0x0a",
            "20:02:00:0a",
            r"\x20\x02\x00\x0a",
            "00000000: 2002 000a                                 ...",
            "00000000  20 02 00 0a                                       | ...|\n00000004",
            "0000   20 02 00 0a                                        ...",
        ];
        for text in spellings {
            assert_eq!(parse_hex(text), Ok(vec![0x20, 2, 0, 10]), "{text}");
        }
    }

    #[test]
    fn the_characters_of_a_full_dump_line_are_not_bytes() {
        let line = "0000  61 62 61 62 61 62 61 62 61 62 61 62 61 62 61 62  abababababababab";
        assert_eq!(parse_hex(line), Ok(b"ab".repeat(8)));
    }

    #[test]
    fn errors_name_the_line() {
        let error = |text| parse_hex(text).unwrap_err().to_string();
        assert_eq!(error("20\n0g"), "line 2: `0g` is not hexadecimal");
        assert!(error("200").starts_with("line 1: `200` has an odd number"));
        assert!(
            error("0000  20 02\n0010  00 04")
                .starts_with("line 2: the dump's offset should be 0002")
        );
    }
}
