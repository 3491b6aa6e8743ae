//! Reads `.uai` and `.LG` networks, and turns their energies into integer costs.

mod evidence;
mod order;
mod words;

use super::detect::is_network_type;
use super::energies::Energies;
use super::input::{Quoted, Scanner, is_blank, unexpected};
use super::scope::{Scope, add_variable};
use super::{Format, Instance, TableOrder, number};
use crate::error::{Result, fail};
use crate::limits::{MAX_ARITY, MAX_CONSTRAINTS, MAX_ROWS, MAX_VARIABLES};
use crate::memory::Grow;
use crate::problem::Problem;
use crate::table::tuple_count;
pub(super) use evidence::with_evidence;
use order::{Layout, Written};
use words::{count, integer, word};

/// With no `format`, a negative entry tells `.LG` from `.uai`.
pub(super) fn read(
    scanner: &mut Scanner<'_>,
    format: Option<Format>,
    order: Option<TableOrder>,
) -> Result<Instance> {
    let network_type = word(scanner)?;
    if !is_network_type(network_type) {
        return Err(unexpected(network_type, "MARKOV or BAYES"));
    }
    let is_bayesian = network_type.eq_ignore_ascii_case(b"BAYES");
    let mut problem = Problem::new();
    let mut layouts = read_structure(scanner, &mut problem)?;
    let mut entries = Vec::new();
    for layout in &mut layouts {
        read_table(scanner, layout, format, &mut entries)?;
    }
    let ends_line = scanner.skip(|_| false)?.is_some();
    let surplus = word(scanner)?;
    if !surplus.is_empty() {
        return fail!(Parse, "found {} after the last table", Quoted(surplus));
    }
    let format = match format {
        Some(format) => format,
        None if entries.iter().any(|&entry| entry < 0.0) => Format::Lg,
        None => Format::Uai,
    };
    let are_logarithms = format == Format::Lg;
    let written = Written {
        layouts,
        entries: &entries,
        is_bayesian,
        are_logarithms,
        ends_line,
    };
    written.review(order, scanner)?;
    let scopes = written.into_scopes(order, problem.domain_sizes(), scanner)?;
    let energies = Energies::new(scopes, entries, are_logarithms);
    Ok(Instance {
        units: energies.add_tables(&mut problem)?,
        format,
        energies: Some(energies),
        ..problem.into()
    })
}

fn read_structure(scanner: &mut Scanner<'_>, problem: &mut Problem) -> Result<Vec<Layout>> {
    for _ in 0..count(scanner, "the number of variables", MAX_VARIABLES)? {
        add_variable(problem, integer(scanner, "a domain size")?)?;
    }
    let mut layouts = Vec::new();
    for _ in 0..count(scanner, "the number of tables", MAX_CONSTRAINTS)? {
        let mut scope = Scope::default();
        for _ in 0..count(scanner, "the arity", MAX_ARITY)? {
            scope.push(integer(scanner, "a variable of the scope")?, problem)?;
        }
        let is_remarked = words::open_remark(scanner)?;
        if is_remarked {
            scanner.skip_line()?;
        }
        layouts.try_push(Layout {
            scope,
            is_remarked,
            remarked_order: None,
            line: 0,
        })?;
    }
    Ok(layouts)
}

fn read_table(
    scanner: &mut Scanner<'_>,
    layout: &mut Layout,
    format: Option<Format>,
    entries: &mut Vec<f64>,
) -> Result<()> {
    let announced = count(scanner, "the number of entries", MAX_ROWS)?;
    layout.line = scanner.line();
    layout.remarked_order = order::read_remarked_order(scanner, &layout.scope)?;
    let tuples = tuple_count(layout.scope.sizes.iter().copied());
    if announced != tuples {
        return fail!(
            Parse,
            "the table announces {announced} entries, but its scope has {tuples} tuples"
        );
    }
    for _ in 0..announced {
        if let Some((entry, length)) = number::short_real(scanner.at_hand(), is_blank) {
            scanner.advance(length);
            entries.try_push(entry)?;
            continue;
        }
        let word = word(scanner)?;
        let Some(entry) = number::real(word) else {
            return Err(unexpected(word, "an entry of a table"));
        };
        if !(entry > 0.0 && entry.is_finite()) {
            check_unusual_entry(word, entry, format)?;
        }
        entries.try_push(entry)?;
    }
    Ok(())
}

fn check_unusual_entry(word: &[u8], entry: f64, format: Option<Format>) -> Result<()> {
    let mut mantissa = word.iter().take_while(|byte| !matches!(byte, b'e' | b'E'));
    let has_vanished = entry == 0.0 && mantissa.any(|byte| matches!(byte, b'1'..=b'9'));
    if entry == f64::INFINITY || (has_vanished && format != Some(Format::Lg)) {
        return fail!(
            Limit,
            "the entry {} is past the limit of a 64-bit float; .LG files hold logarithms instead",
            Quoted(word)
        );
    }
    if entry < 0.0 && format == Some(Format::Uai) {
        return fail!(
            Parse,
            "the entry {} is negative; if the entries are logarithms, name the file .LG",
            Quoted(word)
        );
    }
    Ok(())
}
