//! XML, read within limits.

use std::borrow::Cow;

use roxmltree::{Document, Node, ParsingOptions};

use super::{MOST_PARTS, MOST_RECORDS, too_deep, too_many};
use crate::import::source::{Place, Result, Source};
use crate::input::escape_controls;
use crate::input::limits::NESTING;

/// The parser compares each attribute of a tag with every other.
const MOST_ATTRIBUTES: usize = 256;

pub fn parse(source: &Source) -> Result<Document<'_>> {
    check_limits(source)?;
    // Some tools write a DOCTYPE. Nothing that it names is fetched.
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(&source.text, options).map_err(|error| match error {
        roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
            source.place(source.text.trim_end().len()).error("the XML ends too soon")
        }
        _ => {
            let cause = format!("malformed XML: {}", escape_controls(&error.to_string()));
            source.error_on_line(error.pos().row as usize, cause)
        }
    })
}

/// One pass over the tags before the parser allocates anything.
fn check_limits(source: &Source) -> Result<()> {
    let (mut rest, mut depth) = (source.text.as_str(), 0usize);
    let (mut in_prologue, mut records, mut all_attributes) = (true, 0, 0);
    while let Some(start) = rest.find('<') {
        let tag = &rest[start..];
        let skip_to = |end: &str| tag.find(end).map_or(tag.len(), |at| at + end.len());
        let length = if tag.starts_with("<!--") {
            skip_to("-->")
        } else if tag.starts_with("<![CDATA[") {
            skip_to("]]>")
        } else if tag.starts_with("<?") {
            skip_to("?>")
        } else if tag.starts_with("<!") {
            // Searched for in all that follows, as a quoted string in a DTD can mimic any tag.
            if let Some(at) = in_prologue.then(|| tag.find("<!ENTITY")).flatten() {
                let cause = "XML entity declarations are refused; write their text in their place";
                return Err(source.place_of(&tag[at..]).error(cause));
            }
            in_prologue = false;
            "<!".len()
        } else {
            let (length, attributes) = measure(tag);
            if tag.starts_with("</") {
                depth = depth.saturating_sub(1);
            } else if !tag[..length].ends_with("/>") {
                depth += 1;
            }
            if depth > NESTING {
                return Err(source.place_of(tag).error(too_deep()));
            }
            if attributes > MOST_ATTRIBUTES {
                let cause = format!("more than {MOST_ATTRIBUTES} attributes, which is the limit");
                return Err(source.place_of(tag).error(cause));
            }
            records += usize::from(opens_a_record(tag));
            if records > MOST_RECORDS {
                return Err(source.error(too_many(MOST_RECORDS, "nodes, edges and demands")));
            }
            all_attributes += attributes;
            if all_attributes > MOST_PARTS {
                return Err(source.error(too_many(MOST_PARTS, "XML attributes")));
            }
            length
        };
        rest = &tag[length..];
    }
    Ok(())
}

/// Whether `tag` opens a node, an edge or a demand of GraphML or SNDlib.
fn opens_a_record(tag: &str) -> bool {
    let ends_name = |c: char| c.is_whitespace() || matches!(c, '/' | '>');
    let name = tag["<".len()..].split(ends_name).next().unwrap_or_default();
    matches!(name.rsplit(':').next(), Some("node" | "edge" | "link" | "demand"))
}

/// The length of the tag that `text` begins with, and how many attributes it has.
fn measure(text: &str) -> (usize, usize) {
    let (mut open_quote, mut attributes) = (None, 0);
    for (at, byte) in text.bytes().enumerate() {
        match (open_quote, byte) {
            (None, b'>') => return (at + 1, attributes),
            (None, b'"' | b'\'') => (open_quote, attributes) = (Some(byte), attributes + 1),
            (Some(quote), _) if quote == byte => open_quote = None,
            _ => {}
        }
    }
    (text.len(), attributes)
}

/// An element that knows its file. Names are compared without their namespace.
#[derive(Clone, Copy)]
pub struct XmlElement<'a> {
    source: &'a Source,
    node: Node<'a, 'a>,
}

impl<'a> XmlElement<'a> {
    pub fn root(source: &'a Source, document: &'a Document<'a>) -> Self {
        Self { source, node: document.root_element() }
    }

    pub fn source(self) -> &'a Source {
        self.source
    }

    pub fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn place(self) -> Place<'a> {
        self.source.place(self.node.range().start)
    }

    /// The element's own text, trimmed. Comments and other elements may cut it into pieces.
    pub fn text(self) -> Cow<'a, str> {
        let mut texts = self.node.children().filter(Node::is_text).filter_map(|piece| piece.text());
        match texts.clone().nth(1) {
            Some(_) => Cow::Owned(texts.collect::<String>().trim().to_owned()),
            None => Cow::Borrowed(texts.next().unwrap_or_default().trim()),
        }
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attribute(name)
    }

    pub fn require_attribute(self, name: &str) -> Result<&'a str> {
        let missing = || self.place().error(format!("this <{}> has no {name}", self.name()));
        self.attribute(name).ok_or_else(missing)
    }

    pub fn children(self, name: &'static str) -> impl Iterator<Item = Self> {
        self.named(self.node.children(), name)
    }

    pub fn descendants(self, name: &'static str) -> impl Iterator<Item = Self> {
        self.named(self.node.descendants(), name)
    }

    pub fn parent(self) -> Option<Self> {
        self.node.parent_element().map(|node| Self { node, ..self })
    }

    pub fn child(self, name: &'static str) -> Option<Self> {
        self.children(name).next()
    }

    pub fn require_child(self, name: &'static str) -> Result<Self> {
        let missing = || self.place().error(format!("this <{}> has no <{name}>", self.name()));
        self.child(name).ok_or_else(missing)
    }

    fn named(
        self,
        nodes: impl Iterator<Item = Node<'a, 'a>>,
        name: &'static str,
    ) -> impl Iterator<Item = Self> {
        nodes.map(move |node| Self { node, ..self }).filter(move |element| element.name() == name)
    }
}
