//! Reads and writes XCSP3, in which every constraint that is not a table is turned into some.
//!
//! The text becomes `terms`, and `globals` gives each constraint's meaning as a `formula`. Once the
//! `objective` is known, `relations` has each formula tabulated, and `build` makes the problem.
//! `expand` later gives it back the variables that became costs.

mod build;
mod complement;
mod constraints;
mod drafts;
mod element;
mod evaluate;
mod expand;
mod formula;
mod globals;
mod growing;
mod model;
mod objective;
mod partial_sums;
mod plan;
mod relations;
mod tabulate;
mod terms;
mod tuples;
mod variables;
mod write;

use super::Instance;
use super::input::Quoted;
use super::markup::{Markup, Tag};
use crate::error::{Result, fail};
use element::{Element, check_attributes};
use model::Model;
use objective::Objective;
pub(super) use plan::losses;
pub(super) use write::write;

/// Whether the root element is that of an XCSP3 file.
pub(super) fn is_root(root: &Tag) -> Result<bool> {
    Ok(root
        .optional("format")?
        .is_some_and(|format| format.trim().starts_with("XCSP3")))
}

/// Reads what follows the tag that opens the root.
pub(super) fn read(markup: &mut Markup<'_, '_>, root: &Tag) -> Result<Instance> {
    let kind = root.optional("type")?;
    let kind = kind.as_deref().map(str::trim);
    if let Some(other) = kind.filter(|kind| !matches!(*kind, "CSP" | "COP")) {
        return fail!(
            Unsupported,
            "instances of type {} are not read, only CSP and COP",
            Quoted(other)
        );
    }
    let (mut model, mut objective) = (Model::default(), None);
    while let Some(section) = markup.child()? {
        match section.name() {
            "variables" => read_variables(markup, &mut model)?,
            "constraints" => {
                check_attributes(&section, &[])?;
                constraints::read(markup, &mut model)?;
            }
            "objectives" => read_objectives(markup, &section, &mut model, &mut objective)?,
            // Hints for a search have no bearing on the solutions.
            "annotations" => markup.skip_element()?,
            _ => return Err(markup.misplaced(&section, "in <instance>")),
        }
    }
    markup.finish()?;
    let doubt = match (kind, &objective) {
        (Some("CSP"), Some(_)) => Some("the type is CSP, but there is an objective, which is used"),
        (Some("COP"), None) => Some("the type is COP, but there is no objective"),
        _ => None,
    };
    let scanner = markup.scanner();
    if let Some(doubt) = doubt {
        let line = objective
            .as_ref()
            .map_or(scanner.line(), |objective| objective.origin.line);
        scanner.warn(line, format_args!("{doubt}"))?;
    }
    if let Some(line) = model.first_wide_ne {
        let doubt = format_args!(
            "`ne` of three operands or more is read as \"not all equal\", as pycsp3 means it; \
             ACE reads it as \"all different\""
        );
        scanner.warn(line, doubt)?;
    }
    build::instance(model, objective, scanner)
}

fn read_variables(markup: &mut Markup<'_, '_>, model: &mut Model) -> Result<()> {
    while let Some(tag) = markup.child()? {
        if !matches!(tag.name(), "var" | "array") {
            return Err(markup.misplaced(&tag, "in <variables>"));
        }
        let element = Element::read(markup, tag, model)?;
        markup.scanner().blame(element.line);
        variables::declare(&element, model, markup.scanner())?;
        markup.scanner().clear_blame();
    }
    Ok(())
}

fn read_objectives(
    markup: &mut Markup<'_, '_>,
    section: &Tag,
    model: &mut Model,
    objective: &mut Option<Objective>,
) -> Result<()> {
    check_attributes(section, &["@combination"])?;
    while let Some(tag) = markup.child()? {
        if !matches!(tag.name(), "minimize" | "maximize") {
            return Err(markup.misplaced(&tag, "in <objectives>"));
        }
        if objective.is_some() {
            return fail!(Unsupported, "a second objective is not read");
        }
        let element = Element::read(markup, tag, model)?;
        *objective = Some(Objective::read(&element, model, markup.scanner())?);
    }
    Ok(())
}
