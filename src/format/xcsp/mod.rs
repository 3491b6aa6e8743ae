//! Reads XCSP 2.1, with relations in extension, also as FRODO writes it.

mod build;
mod dialect;
mod reader;
mod relation;
mod tables;

use super::Instance;
use super::markup::Markup;
use crate::error::Result;
use reader::Reader;

/// Reads what follows the tag that opens the root.
pub(super) fn read(markup: &mut Markup<'_, '_>) -> Result<Instance> {
    let mut reader = Reader::default();
    while let Some(section) = markup.child()? {
        reader.section(markup, &section)?;
    }
    markup.finish()?;
    reader.build(markup.scanner())
}
