//! A word per variable, as toulbar2's solution files and the `wstr` tool have it.

use super::given::Given;
use crate::error::{Result, fail};
use crate::format::cost_variables::Role;
use crate::format::input::Scanner;
use crate::problem::Variable;

pub(super) fn read(scanner: &mut Scanner<'_>, given: &mut Given<'_>) -> Result<()> {
    let variables = given.variables.len() - given.instance.auxiliary_variable_count();
    let mut place = 0;
    loop {
        let word = scanner.word()?;
        // A name may hold `=` too, so the pair parts where a variable's name ends.
        let mut signs = (0..word.len()).filter(|&sign| word[sign] == b'=');
        match signs.find_map(|sign| Some((given.find(&word[..sign])?, &word[sign + 1..]))) {
            Some((role @ Role::Cost(_), value)) => given.set(role, value, true)?,
            _ if word.is_empty() && place == variables => return Ok(()),
            _ if word.is_empty() => {
                return fail!(Parse, "there are {place} values for {variables} variables");
            }
            _ if place == variables => {
                return fail!(
                    Parse,
                    "there are more values than the {variables} variables"
                );
            }
            pair => {
                let (role, value) = pair.unwrap_or((Role::Variable(place as Variable), word));
                given.set(role, value, pair.is_some())?;
                place += 1;
            }
        }
    }
}
