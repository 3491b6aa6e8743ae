//! The fields of the file, of its header and of a function: in any order in a JSON object, and else in a fixed one.

use super::tokens::{Doubt, Kind, Tokens};
use crate::error::{Result, fail};
use crate::format::input::Quoted;

/// An open bracket with `N` possible fields.
pub(super) struct Record<const N: usize> {
    what: &'static str,
    /// In the order in which toulbar2 needs them.
    tags: [&'static str; N],
    object: Option<Object<N>>,
}

/// Places in the text of a JSON object.
struct Object<const N: usize> {
    /// The value of each tag that is there.
    values: [Option<usize>; N],
    end: usize,
    is_in_order: bool,
}

impl<const N: usize> Record<N> {
    pub fn open(
        tokens: &mut Tokens<'_, '_>,
        what: &'static str,
        tags: [&'static str; N],
    ) -> Result<Self> {
        let is_object = tokens.is_json() && tokens.kind == Kind::Open && tokens.text() == b"{";
        let mut record = Self {
            what,
            tags,
            object: None,
        };
        tokens.open(what)?;
        if is_object && tokens.is_tagged {
            record.object = Some(record.survey(tokens)?);
        }
        Ok(record)
    }

    /// Goes from key to key, past the values.
    fn survey(&self, tokens: &mut Tokens<'_, '_>) -> Result<Object<N>> {
        let (mut values, mut is_in_order) = ([None; N], true);
        while tokens.kind != Kind::Close {
            let (key, what) = (tokens.text(), self.what);
            let Some(field) = self.tags.iter().position(|tag| tag.as_bytes() == key) else {
                let (key, tags) = (Quoted(key), self.tags);
                return fail!(Parse, "{what} has no field {key}, only {tags:?}");
            };
            if values[field].is_some() {
                return fail!(Parse, "{what} has the field {} twice", Quoted(key));
            }
            if values[field..].iter().any(Option::is_some) {
                is_in_order = false;
                let doubt =
                    format_args!("comes later than toulbar2 needs it, which is fine in JSON");
                tokens.warn_of_word(Doubt::FieldOrder, doubt)?;
            }
            values[field] = Some(tokens.skip_json_value());
            tokens.advance()?;
        }
        Ok(Object {
            values,
            end: tokens.scanner.place(),
            is_in_order,
        })
    }

    /// False if the fields are not in toulbar2's order.
    pub fn is_in_order(&self) -> bool {
        self.object.as_ref().is_none_or(|object| object.is_in_order)
    }

    /// Whether a field that may be left out is there, if the file has tags to tell.
    pub fn has(&self, tokens: &Tokens<'_, '_>, tag: &str) -> Option<bool> {
        match self.object {
            Some(_) => Some(self.place(tag).is_some()),
            None => tokens.is_tagged.then(|| tokens.text() == tag.as_bytes()),
        }
    }

    /// Whether this is a JSON object without the field.
    pub fn lacks(&self, tag: &str) -> bool {
        self.object.is_some() && self.place(tag).is_none()
    }

    fn place(&self, tag: &str) -> Option<usize> {
        self.object.as_ref()?.values[self.tags.iter().position(|&own| own == tag)?]
    }

    /// Moves to the value of a field. Fields are asked for in toulbar2's order.
    pub fn enter(&self, tokens: &mut Tokens<'_, '_>, tag: &str) -> Result<()> {
        if let Some(place) = self.place(tag) {
            tokens.scanner.seek(place);
            tokens.advance()
        } else if self.object.is_some() {
            fail!(Parse, "{} lacks the field `{tag}`", self.what)
        } else if !tokens.is_tagged {
            Ok(())
        } else if tokens.text() == tag.as_bytes() {
            tokens.advance()
        } else {
            Err(tokens.unexpected(format_args!("`{tag}` (the order of the fields is fixed)")))
        }
    }

    pub fn close(self, tokens: &mut Tokens<'_, '_>) -> Result<()> {
        let Some(object) = self.object else {
            return tokens.close(self.what);
        };
        tokens.scanner.seek(object.end);
        tokens.advance()
    }
}
