//! Users' names as text in a picture: made harmless, shortened and measured.

use unicode_width::UnicodeWidthChar;

use crate::report::words::terminal_safe;

/// One line in which every character that XML has no place for is spelt as an escape.
pub fn visible(text: &str) -> String {
    terminal_safe(text).replace('\u{fffe}', "\\u{fffe}").replace('\u{ffff}', "\\u{ffff}")
}

/// Safe as the content of an XML or HTML element, or of an attribute in double quotes.
pub fn xml(text: &str) -> String {
    let text = visible(text).replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// At most `most` characters. The middle goes, since names often differ only in their ends.
pub fn shortened(text: &str, most: usize) -> String {
    let letters: Vec<char> = visible(text).chars().collect();
    if letters.len() <= most {
        return letters.into_iter().collect();
    }
    let tail = most / 3;
    let (start, end) = (&letters[..most - tail - 1], &letters[letters.len() - tail..]);
    start.iter().chain(&['…']).chain(end).collect()
}

/// How wide `text` is at `size` pixels. The figures are upper bounds for bold Helvetica and its
/// look-alikes, so the text fits whether it is set bold or not.
pub fn width(text: &str, size: f64) -> f64 {
    let em = |letter: char| match letter {
        'i' | 'j' | 'l' | 'I' | ' ' | '.' | ',' | '/' | '\\' | '\'' | '|' => 0.28,
        'f' | 't' | '-' | ':' | ';' | '(' | ')' | '[' | ']' | '!' | '·' => 0.34,
        'r' => 0.39,
        '0'..='9' | 'a' | 'c' | 'e' | 'k' | 's' | 'v' | 'x' | 'y' | 'z' | '_' | 'J' => 0.56,
        'm' | 'M' | 'w' | '%' => 0.89,
        'W' | '@' => 0.98,
        'G' | 'O' | 'Q' => 0.78,
        'A'..='Z' | '&' => 0.73,
        _ if letter.is_ascii() => 0.62,
        'À'..='ž' => 0.78,
        _ => letter.width().map_or(1.0, |cells| [0.0, 1.0, 1.25][cells.min(2)]),
    };
    text.chars().map(em).sum::<f64>() * size
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_name_keeps_both_ends() {
        assert_eq!(shortened("Frankfurt-am-Main-core-17", 12), "Frankfu…e-17");
        assert_eq!(shortened("Zürich", 6), "Zürich");
    }

    #[test]
    fn markup_and_control_characters_become_text() {
        assert_eq!(xml("<a b=\"&\">\n\u{1b}"), "&lt;a b=&quot;&amp;&quot;&gt;\\n\\u{1b}");
    }
}
