//! What Python and people add to JSON: `NaN`, `Infinity` and comments.

use std::borrow::Cow;

/// The text as standard JSON, with the same lines. `NaN` becomes `null`, the infinities become
/// strings, and comments are left out.
pub fn standard_json(text: &str) -> Cow<'_, str> {
    rewrite(text, true)
}

/// The text without its comments, if it has some and is otherwise standard JSON.
pub(super) fn commented_json(text: &str) -> Option<String> {
    let may_be = text.trim_start().starts_with(['{', '/']) && text.contains('/');
    let Cow::Owned(json) = may_be.then(|| rewrite(text, false))? else { return None };
    serde_json::from_str::<serde::de::IgnoredAny>(&json).is_ok().then_some(json)
}

fn rewrite(text: &str, rewrites_numbers: bool) -> Cow<'_, str> {
    let mut standard = String::new();
    let (mut copied, mut at) = (0, 0);
    while at < text.len() {
        let rest = &text.as_bytes()[at..];
        let (length, replacement): (_, Cow<str>) = match rest {
            [b'"', ..] => {
                at += string_length(rest);
                continue;
            }
            [b'N' | b'I' | b'-', ..] if !rewrites_numbers => {
                at += 1;
                continue;
            }
            [b'N', b'a', b'N', ..] => ("NaN".len(), "null".into()),
            [b'I', ..] if rest.starts_with(b"Infinity") => ("Infinity".len(), "\"inf\"".into()),
            [b'-', ..] if rest.starts_with(b"-Infinity") => ("-Infinity".len(), "\"-inf\"".into()),
            [b'/', b'/', ..] => (text[at..].find(['\n', '\r']).unwrap_or(rest.len()), "".into()),
            [b'/', b'*', ..] => {
                // A comment that is never closed is left for the parser to report.
                let Some((comment, _)) = text[at + 2..].split_once("*/") else { break };
                let line_ends = comment.chars().filter(|&c| c == '\n');
                (comment.len() + "/**/".len(), line_ends.chain([' ']).collect())
            }
            _ => {
                at += 1;
                continue;
            }
        };
        standard.extend([&text[copied..at], &replacement]);
        at += length;
        copied = at;
    }
    if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(standard + &text[copied..]) }
}

/// The length of the string that `text` starts with, its quotes included.
fn string_length(text: &[u8]) -> usize {
    let mut at = 1;
    while at < text.len() && text[at] != b'"' {
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    at + 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_outside_strings_is_rewritten() {
        let text = "[NaN, \"NaN \\\" // é\", /* a\nb */-Infinity, Infinity] // end";
        assert_eq!(standard_json(text), "[null, \"NaN \\\" // é\", \n \"-inf\", \"inf\"] ");
        assert!(matches!(standard_json("{\"a\": -1, \"b\\"), Cow::Borrowed(_)));
    }
}
