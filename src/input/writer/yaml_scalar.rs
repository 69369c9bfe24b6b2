//! Any text as a YAML scalar.

use std::borrow::Cow;

use crate::input::error::is_invisible;

/// `text` as a YAML scalar, in flow or block context. It is quoted unless every YAML reader
/// would take it for that very string.
pub fn yaml_scalar(text: &str) -> Cow<'_, str> {
    const RETYPED: [&str; 9] = ["null", "true", "false", "yes", "no", "on", "off", "y", "n"];
    let is_plain = text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_alphanumeric() || " _-./()+@#".contains(c))
        && !text.ends_with(' ')
        && !text.contains(" #")
        && !RETYPED.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_plain {
        return Cow::Borrowed(text);
    }
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' | '\n' | '\t' => quoted.extend(c.escape_default()),
            _ if is_invisible(c) => quoted.push_str(&format!("\\u{:04x}", u32::from(c))),
            _ => quoted.push(c),
        }
    }
    Cow::Owned(quoted + "\"")
}
