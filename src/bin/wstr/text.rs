//! Pieces of the output for people.

use std::fmt::{self, Display, Write};

use wstr::format::{Amount, Format, Instance};

/// Text from a file, with whatever could steer a terminal spelled out.
pub struct Printable<T>(pub T);

impl<T: Display> Display for Printable<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(Escaping(formatter), "{}", self.0)
    }
}

struct Escaping<W>(W);

impl<W: Write> Write for Escaping<W> {
    fn write_str(&mut self, mut text: &str) -> fmt::Result {
        let steers = |&(_, character): &(usize, char)| {
            character.is_control()
                || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        };
        while let Some((place, character)) = text.char_indices().find(steers) {
            write!(self.0, "{}{}", &text[..place], character.escape_default())?;
            text = &text[place + character.len_utf8()..];
        }
        self.0.write_str(text)
    }
}

/// Whether the file has names or values of its own, in which to give a solution.
pub fn has_names(instance: &Instance) -> bool {
    matches!(
        instance.format(),
        Format::Cfn | Format::Xcsp | Format::Xcsp3
    )
}

/// A solution's cost. An energy is followed by the fields that toulbar2 prints for it.
pub fn cost(instance: &Instance, amount: Amount) -> String {
    if instance.is_probabilistic() {
        format!("{amount} energy: {amount} prob: {}", probability(amount))
    } else {
        amount.to_string()
    }
}

/// exp(-energy), worked out in logarithms because a large network takes it past any float.
pub fn probability(energy: Amount) -> String {
    let logarithm = -energy.to_f64() / std::f64::consts::LN_10;
    let power = logarithm.floor();
    match format!("{:.6}", 10_f64.powf(logarithm - power)).as_str() {
        "10.000000" => format!("1.000000e{:+03}", power as i64 + 1),
        digits => format!("{digits}e{:+03}", power as i64),
    }
}
