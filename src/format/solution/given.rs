//! The values that a solution file gives, whatever its syntax.

use std::collections::HashMap;

use crate::error::{Result, fail};
use crate::format::cost_variables::Role;
use crate::format::input::Quoted;
use crate::format::{Instance, declared, number};
use crate::memory;
use crate::problem::Variable;
use crate::table::Value;

pub(super) struct Given<'a> {
    pub instance: &'a Instance,
    pub variables: Vec<Option<Value>>,
    pub costs: Vec<Option<i64>>,
    /// The total that the file claims, and the line of that.
    pub claim: Option<(i128, u64)>,
    named: HashMap<&'a [u8], Role>,
}

impl<'a> Given<'a> {
    pub fn new(instance: &'a Instance) -> Result<Self> {
        let (variables, costs) = (
            &instance.names.variables,
            &instance.cost_variables.variables,
        );
        let mut named = HashMap::new();
        named.try_reserve(variables.len() + costs.len())?;
        let names = variables.iter().map(|each| each.name.as_bytes());
        named.extend(names.zip((0..).map(Role::Variable)));
        let names = costs.iter().map(|each| each.name.as_bytes());
        named.extend(names.zip((0..).map(Role::Cost)));
        Ok(Self {
            instance,
            variables: memory::filled(None, instance.problem.domain_sizes().len())?,
            costs: memory::filled(None, costs.len())?,
            claim: None,
            named,
        })
    }

    /// The variable of a name, which is one such as `x3` if the file has none.
    pub fn find(&self, name: &[u8]) -> Option<Role> {
        match self.named.is_empty() {
            true => self.find_unnamed(name),
            false => self.named.get(name).copied(),
        }
    }

    pub fn find_unnamed(&self, name: &[u8]) -> Option<Role> {
        let variable: Variable = number::integer(name.strip_prefix(b"x")?)?.try_into().ok()?;
        ((variable as usize) < self.variables.len()).then_some(Role::Variable(variable))
    }

    /// Takes `word` as the value of a variable. An integer is an index, unless the
    /// variable `is_named` with it and has integers of its own as values.
    pub fn set(&mut self, role: Role, word: &[u8], is_named: bool) -> Result<()> {
        let instance = self.instance;
        let was_given = match role {
            Role::Variable(variable) => {
                let size = instance.problem.domain_sizes()[variable as usize] as usize;
                let value = instance.names.find_value(variable, size, word, is_named)?;
                self.variables[variable as usize].replace(value).is_some()
            }
            Role::Cost(number) => {
                let (variable, value) = (
                    &instance.cost_variables.variables[number],
                    declared::integer(word)?,
                );
                if instance
                    .declared
                    .domain(variable.declaration)
                    .find(value)
                    .is_none()
                {
                    return fail!(
                        Parse,
                        "{} is not a value of {}",
                        Quoted(word),
                        Quoted(&variable.name)
                    );
                }
                self.costs[number].replace(value).is_some()
            }
        };
        if was_given {
            return fail!(Parse, "{} gives a variable its second value", Quoted(word));
        }
        Ok(())
    }
}
