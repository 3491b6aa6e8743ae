//! An XML element with all that it holds. Tuples are the exception: they are parsed as they pass.

use std::borrow::Cow;

use super::model::{Model, Source};
use super::tuples;
use crate::error::{Result, fail};
use crate::format::declared;
use crate::format::input::{Quoted, words};
use crate::format::markup::{Markup, Tag};
use crate::memory::Grow;

/// Attributes that never bear on the meaning.
const REMARKS: &[&str] = &["id", "class", "note"];
/// An element takes about this many bytes. The first few of a constraint are not worth counting.
const ELEMENT_SIZE: usize = 256;
const UNCOUNTED_CHILDREN: usize = 8;

pub(super) struct Element {
    pub tag: Tag,
    pub line: u64,
    pub text: Vec<u8>,
    pub children: Vec<Element>,
    /// What `<supports>` or `<conflicts>` holds.
    pub tuples: Option<Source>,
}

impl Element {
    /// Reads the element that `tag` has just opened, and its children. Those may have none.
    pub fn read(markup: &mut Markup<'_, '_>, tag: Tag, model: &mut Model) -> Result<Self> {
        let mut element = Self::open(markup, tag);
        while let Some(tag) = markup.content(|text| element.text.try_extend(text))? {
            if element.children.len() >= UNCOUNTED_CHILDREN {
                markup.scanner().unfold(1, ELEMENT_SIZE, "an element")?;
            }
            let child = match tag.name() {
                name @ ("supports" | "conflicts") => {
                    let tuples = Some(tuples::read(markup, name == "supports", model)?);
                    Self {
                        tuples,
                        ..Self::open(markup, tag)
                    }
                }
                _ => Self::read_leaf(markup, tag)?,
            };
            element.children.try_push(child)?;
        }
        if !element.children.is_empty() && element.words().next().is_some() {
            return fail!(Parse, "<{}> holds both text and elements", element.name());
        }
        Ok(element)
    }

    /// Reads an element that holds only text.
    pub fn read_leaf(markup: &mut Markup<'_, '_>, tag: Tag) -> Result<Self> {
        let mut element = Self::open(markup, tag);
        match markup.content(|text| element.text.try_extend(text))? {
            Some(child) => {
                Err(markup.misplaced(&child, format_args!("in {}", Quoted(element.name()))))
            }
            None => Ok(element),
        }
    }

    fn open(markup: &mut Markup<'_, '_>, tag: Tag) -> Self {
        Self {
            tag,
            line: markup.scanner().line(),
            text: Vec::new(),
            children: Vec::new(),
            tuples: None,
        }
    }

    pub fn name(&self) -> &str {
        self.tag.name()
    }

    /// The bytes of its tags and text.
    pub fn size(&self) -> usize {
        let own = |element: &Self| element.tag.size() + element.text.len();
        own(self) + self.children.iter().map(own).sum::<usize>()
    }

    pub fn words(&self) -> impl Iterator<Item = &[u8]> {
        words(&self.text)
    }

    /// The children of this name.
    pub fn all(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children
            .iter()
            .filter(move |child| child.name() == name)
    }

    /// The child of this name, if there is one. A lone `<list>` or `<function>` may go without its tags.
    pub fn optional(&self, name: &str) -> Result<Option<&Self>> {
        if self.children.is_empty() && matches!(name, "list" | "function") {
            return Ok(Some(self));
        }
        let mut children = self.children.iter().filter(|child| child.name() == name);
        match (children.next(), children.next()) {
            (only, None) => Ok(only),
            _ => fail!(Unsupported, "it is not read with more than one <{name}>"),
        }
    }

    pub fn required(&self, name: &str) -> Result<&Self> {
        match self.optional(name)? {
            Some(child) => Ok(child),
            None => fail!(Parse, "it lacks <{name}>"),
        }
    }

    /// Refuses a child or an attribute that is not among `known`, since it could change the meaning.
    /// `@key` is an attribute of the element, and `child@key` one of a child.
    pub fn check_parts(&self, known: &[&str]) -> Result<()> {
        check_attributes(&self.tag, known)?;
        if self
            .all("list")
            .next()
            .and(self.all("matrix").next())
            .is_some()
        {
            return fail!(Parse, "it has both <list> and <matrix>");
        }
        for child in &self.children {
            if !known.contains(&child.name()) {
                return fail!(
                    Unsupported,
                    "it is not read with the element {}",
                    Quoted(child.name())
                );
            }
            check_attributes_of(child.name(), &child.tag, known)?;
        }
        Ok(())
    }
}

/// Refuses an attribute unless it is a remark, or `known` has it after an `@`.
pub(super) fn check_attributes(tag: &Tag, known: &[&str]) -> Result<()> {
    check_attributes_of("", tag, known)
}

fn check_attributes_of(owner: &str, tag: &Tag, known: &[&str]) -> Result<()> {
    for key in tag.keys() {
        let key = key?;
        let is_known = known
            .iter()
            .any(|known| known.split_once('@') == Some((owner, key)));
        if !is_known && !REMARKS.contains(&key) {
            let (key, name) = (Quoted(key), tag.name());
            return fail!(Unsupported, "the attribute {key} of <{name}> is not read");
        }
    }
    Ok(())
}

/// An attribute that holds a 32-bit integer.
pub(super) fn integer(tag: &Tag, key: &str) -> Result<Option<i64>> {
    let Some(text) = tag.optional(key)? else {
        return Ok(None);
    };
    match declared::integer(text.trim().as_bytes()) {
        Ok(integer) if i32::try_from(integer).is_ok() => Ok(Some(integer)),
        _ => fail!(
            Parse,
            "{key} is {}, not an integer of 32 bits",
            Quoted(&*text)
        ),
    }
}

pub(super) fn flag(tag: &Tag, key: &str, default: bool) -> Result<bool> {
    match tag.optional(key)?.as_ref().map(Cow::as_ref).map(str::trim) {
        None => Ok(default),
        Some("true" | "1") => Ok(true),
        Some("false" | "0") => Ok(false),
        Some(other) => fail!(Parse, "{key} is {}, not true or false", Quoted(other)),
    }
}
