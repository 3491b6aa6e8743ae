//! Reads `.cfn`: its header, and the order of its parts.

use super::functions::Functions;
use super::tokens::{Kind, Tokens};
use super::variables::Variables;
use crate::cost::Sum;
use crate::error::Result;
use crate::format::input::Scanner;
use crate::format::limits::MAX_DECIMALS;
use crate::format::units::Units;
use crate::format::{Format, Instance, names, number};
use crate::limits;

pub(in crate::format) fn read(scanner: &mut Scanner<'_>) -> Result<Instance> {
    let mut tokens = Tokens::new(scanner)?;
    let mut variables = Variables::default();
    tokens.open("the file")?;
    tokens.is_tagged = tokens.text() == b"problem";
    tokens.tag("problem")?;
    tokens.open("the problem's name and bound")?;
    variables.names.problem = read_name(&mut tokens)?;
    let (mut units, bound) = read_bound(&mut tokens)?;
    tokens.close("the problem's name and bound")?;

    tokens.tag("variables")?;
    tokens.open("the variables")?;
    while !tokens.accept(Kind::Close)? {
        variables.read_one(&mut tokens)?;
    }

    let mut functions = Functions::new(units);
    tokens.tag("functions")?;
    tokens.open("the functions")?;
    while !tokens.accept(Kind::Close)? {
        functions.read_one(&mut tokens, &variables)?;
    }
    if tokens.kind == Kind::End {
        let doubt = "the last bracket is missing; check that the file was not cut short";
        let line = tokens.scanner.line();
        tokens.scanner.warn(line, format_args!("{doubt}"))?;
    } else {
        tokens.close("the file")?;
    }
    if tokens.kind != Kind::End {
        return Err(tokens.unexpected("nothing after the last bracket"));
    }

    units.offset = functions.add_to(&mut variables, bound, scanner)?;
    Ok(Instance {
        format: Format::Cfn,
        names: variables.names,
        units,
        ..variables.problem.into()
    })
}

fn read_name(tokens: &mut Tokens<'_, '_>) -> Result<String> {
    tokens.tag("name")?;
    if !matches!(tokens.kind, Kind::Name | Kind::Number) {
        return Err(tokens.unexpected("the problem's name"));
    }
    let name = names::owned(tokens.text())?;
    tokens.advance()?;
    Ok(name)
}

/// The units, but for their offset, and the bound as a cost.
fn read_bound(tokens: &mut Tokens<'_, '_>) -> Result<(Units, Sum)> {
    tokens.tag("mustbe")?;
    if let [direction @ (b'<' | b'>'), digits @ ..] = tokens.text() {
        let units = Units {
            decimals: number::split_point(digits).1.len(),
            maximises: *direction == b'>',
            offset: 0,
        };
        if let Some(bound) = number::decimal(digits, units.decimals) {
            limits::check(units.decimals, MAX_DECIMALS, "the number of decimals")?;
            tokens.advance()?;
            return Ok((units, units.signed(bound)));
        }
    }
    Err(tokens.unexpected("a bound such as `<100` or `>-2.50`"))
}
