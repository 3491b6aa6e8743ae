//! Pieces of the output for people.

use std::fmt::{self, Display, Write};

use wstr::format::{Amount, Format, Instance};

/// Text from a file, with whatever could steer a terminal spelled out.
pub struct Printable<T>(pub T);

impl<T: Display> Display for Printable<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|character| {
            let turns_text = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            if character.is_control() || turns_text {
                write!(formatter, "{}", character.escape_default())
            } else {
                formatter.write_char(character)
            }
        })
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
