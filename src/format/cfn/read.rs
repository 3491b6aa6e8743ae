//! Reads `.cfn`: its header, and the order of its parts.

use super::costs;
use super::functions::Functions;
use super::record::Record;
use super::tokens::{Doubt, Kind, Tokens, is_word_to_toulbar2};
use super::variables::Variables;
use crate::error::Result;
use crate::format::input::Scanner;
use crate::format::{Format, Instance, names};

pub(in crate::format) fn read(scanner: &mut Scanner<'_>) -> Result<Instance> {
    let mut tokens = Tokens::new(scanner)?;
    read_file(&mut tokens).map_err(|error| tokens.explain(error))
}

fn read_file(tokens: &mut Tokens<'_, '_>) -> Result<Instance> {
    let mut variables = Variables::default();
    tokens.start()?;
    let file = Record::open(tokens, "the file", ["problem", "variables", "functions"])?;
    tokens.is_tagged |= tokens.text() == b"problem";
    file.enter(tokens, "problem")?;
    let header = Record::open(tokens, "the problem's header", ["name", "mustbe"])?;
    if !header.lacks("name") {
        header.enter(tokens, "name")?;
        variables.names.problem = read_name(tokens)?;
    }
    header.enter(tokens, "mustbe")?;
    let (mut units, bound) = costs::read_bound(tokens)?;
    header.close(tokens)?;

    file.enter(tokens, "variables")?;
    tokens.open("the variables")?;
    while !tokens.accept(Kind::Close)? {
        variables.read_one(tokens)?;
    }
    variables.may_be_reordered &= !file.is_in_order();

    let mut functions = Functions::new(units);
    file.enter(tokens, "functions")?;
    tokens.open("the functions")?;
    while !tokens.accept(Kind::Close)? {
        functions.read_one(tokens, &variables)?;
    }
    if tokens.kind == Kind::End {
        let doubt = "the last bracket is missing; check that the file was not cut short";
        let line = tokens.scanner.line();
        tokens.scanner.warn(line, format_args!("{doubt}"))?;
    } else {
        file.close(tokens)?;
    }
    if tokens.kind != Kind::End {
        return Err(tokens.unexpected("nothing after the last bracket"));
    }
    tokens.scanner.release();

    units.offset = functions.add_to(&mut variables, bound, tokens.scanner)?;
    Ok(Instance {
        format: Format::Cfn,
        names: variables.names,
        units,
        ..variables.problem.into()
    })
}

fn read_name(tokens: &mut Tokens<'_, '_>) -> Result<String> {
    if !matches!(tokens.kind, Kind::Name | Kind::Number) {
        return Err(tokens.unexpected("the problem's name"));
    }
    if !is_word_to_toulbar2(tokens.text()) {
        let doubt = format_args!("is one name, as JSON has it; toulbar2 needs a single word");
        tokens.warn_of_word(Doubt::Name, doubt)?;
    }
    let name = names::owned(tokens.text())?;
    tokens.advance().map(|()| name)
}
