//! Pieces of YAML in flow style, safe for any text.

use std::borrow::Cow;
use std::fmt::{self, Display};

use super::error::is_invisible;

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

/// `[a, b]`, of items that are YAML already.
pub(super) fn flow_list(items: impl IntoIterator<Item = impl Display>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    format!("[{}]", items.join(", "))
}

/// `[a, "b,c"]`, of any texts.
pub(super) fn flow_names<'n>(names: impl IntoIterator<Item = &'n str>) -> String {
    flow_list(names.into_iter().map(yaml_scalar))
}

/// `{key: value, key: value}`, of keys and values that are YAML already.
#[derive(Default)]
pub(super) struct FlowMap {
    entries: Vec<String>,
}

impl FlowMap {
    pub fn put(&mut self, key: impl Display, value: impl Display) {
        self.entries.push(format!("{key}: {value}"));
    }

    pub fn put_some(&mut self, key: impl Display, value: Option<impl Display>) {
        if let Some(value) = value {
            self.put(key, value);
        }
    }

    /// Leaves the key out if it has the value that it would get anyway.
    pub fn put_unless<T: Display + PartialEq>(&mut self, key: impl Display, value: T, usual: T) {
        self.put_some(key, Some(value).filter(|value| *value != usual));
    }

    pub fn put_map(&mut self, key: impl Display, map: Self) {
        self.put_some(key, Some(map).filter(|map| !map.entries.is_empty()));
    }

    /// Each `key: value`, for writing the map in block style.
    pub fn entries(&self) -> &[String] {
        &self.entries
    }
}

impl Display for FlowMap {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{{{}}}", self.entries.join(", "))
    }
}
