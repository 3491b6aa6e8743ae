//! Reads `<var>` and `<array>`.

use super::element::{self, Element};
use super::model::Model;
use crate::error::{Result, fail, try_format};
use crate::format::declared::{self, Array, Declaration, Slice};
use crate::format::input::{Quoted, Scanner, check_token_length, unexpected, words};
use crate::format::integers::Integers;
use crate::format::limits::MAX_NESTING;
use crate::format::names;
use crate::limits::{self, MAX_VARIABLES};
use crate::memory::{self, Grow};

/// About the bytes that a variable takes, beside its name.
const VARIABLE_SIZE: usize = 128;

pub(super) fn declare(
    element: &Element,
    model: &mut Model,
    scanner: &mut Scanner<'_>,
) -> Result<()> {
    let is_array = element.name() == "array";
    element.check_parts(match is_array {
        true => &[
            "domain",
            "domain@for",
            "@size",
            "@type",
            "@as",
            "@startIndex",
        ],
        false => &["@type", "@as"],
    })?;
    let name = element.tag.required("id")?;
    let name = name.trim();
    check_token_length(name.len())?;
    if !names::is_identifier(name.trim_start_matches('_')) {
        return fail!(
            Parse,
            "the id {} is not a letter followed by letters, digits and `_`",
            Quoted(name)
        );
    }
    if element::integer(&element.tag, "startIndex")?.is_some_and(|start| start != 0) {
        return fail!(Unsupported, "arrays are read only with a startIndex of 0");
    }
    let dimensions = match is_array {
        true => read_dimensions(element.tag.required("size")?.trim())?,
        false => Vec::new(),
    };
    let count = dimensions.iter().copied().fold(1, usize::saturating_mul);
    let total = count.saturating_add(model.names.len());
    limits::check(total, MAX_VARIABLES, "the number of variables")?;
    let size = VARIABLE_SIZE + name.len() + 8 * dimensions.len();
    scanner.unfold(count, size, format_args!("the array {}", Quoted(name)))?;

    let domains = read_domains(element, name, &dimensions, count, model, scanner)?;
    let mut cells = memory::with_capacity(count)?;
    for (place, domain) in domains.into_iter().enumerate() {
        cells.push(domain.map(|_| model.names.len() as Declaration));
        if let Some(domain) = domain {
            let cell = declared::Cell(name, &dimensions, place);
            model.names.try_push(try_format(format_args!("{cell}"))?)?;
            model.lines.try_push(element.line)?;
            model.declared.domain_places.try_push(domain)?;
        }
    }
    let is_symbolic = is_symbolic(element)?
        || alias(element, model)?.is_some_and(|array| {
            let mut cells = array.cells.iter().flatten();
            cells.any(|&cell| model.are_symbolic[cell as usize])
        });
    model
        .are_symbolic
        .try_grow(model.names.len(), is_symbolic)?;
    model.declared.directory.add(name.as_bytes(), "variable")?;
    model.declared.arrays.try_push(Array {
        name: names::owned(name.as_bytes())?,
        dimensions,
        cells,
    })
}

fn read_dimensions(text: &str) -> Result<Vec<usize>> {
    let mut dimensions = Vec::new();
    for size in declared::bracketed(text.as_bytes()) {
        match size.and_then(|size| declared::integer(size.trim_ascii()).ok()) {
            Some(size @ 1..) => dimensions.try_push(size as usize)?,
            _ => {
                return fail!(
                    Parse,
                    "size is {}, not sizes such as `[3][4]`",
                    Quoted(text)
                );
            }
        }
        limits::check(dimensions.len(), MAX_NESTING, "the number of dimensions")?;
    }
    match dimensions.is_empty() {
        true => fail!(Parse, "the size of an array is empty"),
        false => Ok(dimensions),
    }
}

fn is_symbolic(element: &Element) -> Result<bool> {
    match element.tag.optional("type")?.as_deref().map(str::trim) {
        None | Some("integer") => Ok(false),
        Some("symbolic") => Ok(true),
        Some(other) => fail!(
            Unsupported,
            "variables of type {} are not read, only integer and symbolic",
            Quoted(other)
        ),
    }
}

/// The variable or array whose domains the attribute `as` takes.
fn alias<'a>(element: &Element, model: &'a Model) -> Result<Option<&'a Array>> {
    let Some(name) = element.tag.optional("as")? else {
        return Ok(None);
    };
    let place = model
        .declared
        .directory
        .find(name.trim().as_bytes(), "variable")?;
    Ok(Some(&model.declared.arrays[place]))
}

/// The domain of each of `count` cells.
fn read_domains(
    element: &Element,
    name: &str,
    dimensions: &[usize],
    count: usize,
    model: &mut Model,
    scanner: &mut Scanner<'_>,
) -> Result<Vec<Option<usize>>> {
    if let Some(other) = alias(element, model)? {
        let place =
            |cell: &Option<Declaration>| Some(model.declared.domain_places[(*cell)? as usize]);
        let first = place(&other.cells[0]);
        return if !element.children.is_empty() || element.words().next().is_some() {
            fail!(Parse, "{} has both `as` and a domain", Quoted(name))
        } else if other.dimensions == dimensions {
            memory::collect(other.cells.iter().map(place))
        } else if other.cells.iter().all(|cell| place(cell) == first) {
            scanner.unfold(other.cells.len(), 1, "the attribute `as`")?;
            memory::filled(first, count)
        } else {
            fail!(
                Parse,
                "{} has another size than the array that `as` names",
                Quoted(name)
            )
        };
    }
    let is_symbolic = is_symbolic(element)?;
    if element.children.is_empty() {
        return memory::filled(Some(read_domain(element, is_symbolic, model)?), count);
    }
    let (mut domains, mut others) = (memory::filled(None, count)?, None);
    for child in &element.children {
        scanner.blame(child.line);
        let domain = Some(read_domain(child, is_symbolic, model)?);
        for word in words(child.tag.required("for")?.as_bytes()) {
            if word == b"others" && others.is_none() {
                others = domain;
                continue;
            }
            if declared::split_name(word).0 != name.as_bytes() {
                return Err(unexpected(word, format_args!("cells of {}", Quoted(name))));
            }
            for place in Slice::new(word, dimensions)?.places() {
                if std::mem::replace(&mut domains[place], domain).is_some() {
                    return fail!(Parse, "{} gives a cell its second domain", Quoted(word));
                }
            }
        }
    }
    domains
        .iter_mut()
        .for_each(|domain| *domain = domain.or(others));
    Ok(domains)
}

fn read_domain(element: &Element, is_symbolic: bool, model: &mut Model) -> Result<usize> {
    let mut ranges = Vec::new();
    for word in element.words() {
        ranges.try_push(match is_symbolic {
            true => symbol(word, model).map(|symbol| (symbol, symbol))?,
            false => declared::range(word)?,
        })?;
    }
    if ranges.is_empty() {
        return fail!(Parse, "a domain needs at least one value");
    }
    model.declared.domains.add(Integers::union(&mut ranges)?)
}

fn symbol(word: &[u8], model: &mut Model) -> Result<i64> {
    if let Some(symbol) = model.declared.symbols.get(word) {
        return Ok(symbol as i64);
    }
    check_token_length(word.len())?;
    let text = names::owned(word)?;
    // Such a word needs no escape in XML.
    let is_fit = |each: char| each.is_alphanumeric() || each == '_';
    if !text.starts_with(char::is_alphabetic) || !text.chars().all(is_fit) {
        return Err(unexpected(
            word,
            "a symbol: a letter, and then letters, digits and `_`",
        ));
    }
    model.declared.symbols.add(word, "symbol")?;
    model.symbols.try_push(text)?;
    Ok(model.symbols.len() as i64 - 1)
}
