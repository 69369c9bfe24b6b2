//! What an import assumed or dropped, tallied for the summary.

use crate::input::shown;

/// A log may hold any text, and the summary must stay short enough to read.
const MOST_KINDS: usize = 40;
const WORDS_OF_A_KIND: usize = 5;

#[derive(Debug, Default)]
pub struct Notes(Vec<Note>);

#[derive(Debug)]
struct Note {
    text: String,
    /// 0 for a plain statement.
    count: usize,
    example: Option<String>,
}

impl Notes {
    pub fn state(&mut self, text: &str) {
        self.entry(text);
    }

    pub fn count(&mut self, text: &str) {
        self.entry(text).count += 1;
    }

    /// Counts a case, and keeps the first as the example.
    pub fn count_example(&mut self, text: &str, example: &str) {
        let note = self.entry(text);
        note.count += 1;
        note.example.get_or_insert_with(|| shown(example));
    }

    /// Counts a line of an advertisement that its reader does not know, under its first words.
    pub fn count_unknown(&mut self, line: &str) {
        let is_word = |word: &&str| word.starts_with(char::is_alphabetic);
        let key = line.split([':', '=']).next().unwrap_or_default();
        let words: Vec<_> =
            key.split_whitespace().take_while(is_word).take(WORDS_OF_A_KIND).collect();
        let text = match words[..] {
            [] => "lines not read, of numbers alone".to_owned(),
            _ => format!("lines not read, of the kind {}", shown(&words.join(" "))),
        };
        let has_room = self.0.len() < MOST_KINDS || self.0.iter().any(|note| note.text == text);
        self.count(if has_room { &text } else { "lines not read, of further kinds" });
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|Note { text, count, example }| match (count, example) {
            (0, _) => text.clone(),
            (_, None) => format!("{text}: {count}"),
            (1, Some(example)) => format!("{text}: 1 ({example})"),
            (_, Some(example)) => format!("{text}: {count} (first {example})"),
        })
    }

    fn entry(&mut self, text: &str) -> &mut Note {
        let index = self.0.iter().position(|note| note.text == text).unwrap_or_else(|| {
            self.0.push(Note { text: text.to_owned(), count: 0, example: None });
            self.0.len() - 1
        });
        &mut self.0[index]
    }
}

/// A few of the user's names, for a message.
pub fn a_few<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 8;
    let mut names = names.into_iter();
    let mut list: Vec<_> = names.by_ref().take(MOST_LISTED).map(shown).collect();
    match names.count() {
        0 => {}
        more => list.push(format!("and {more} more")),
    }
    list.join(", ")
}
