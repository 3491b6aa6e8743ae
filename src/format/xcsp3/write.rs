//! Writes XCSP3. Each use of a table with costs gets a variable as its cost column, and the objective is their sum.

use std::fmt::{self, Display};

use super::complement::complement;
use super::plan::{Group, Plan, integers};
use crate::cost::{Cost, FORBIDDEN};
use crate::error::Result;
use crate::format::Instance;
use crate::format::cost_variables::Role;
use crate::format::declared::{Array, Cell};
use crate::format::write::Output;
use crate::memory;
use crate::problem::{Constraint, Variable};
use crate::table::{Table, Value, WILDCARD};

pub(in crate::format) fn write(instance: &Instance, output: &mut Output<'_>) -> Result<()> {
    let plan = Plan::new(instance)?;
    let kind = if plan.cost_variables > 0 {
        "COP"
    } else {
        "CSP"
    };
    writeln!(
        output,
        "<instance format=\"XCSP3\" type=\"{kind}\">\n  <variables>"
    )?;
    plan.write_variables(output)?;
    writeln!(output, "  </variables>\n  <constraints>")?;
    let mut next_cost = 0;
    for group in &plan.groups {
        if has_variables(group) {
            plan.write_group(group, &mut next_cost, output)?;
        } else if !group.costs.is_empty() {
            // A table on no variable has one cost, and the domain of its cost variable says all.
            next_cost += group.constraints.len();
        }
    }
    if !plan.groups.iter().any(has_variables) && !instance.problem().domain_sizes().is_empty() {
        // ACE and cosoco fail on a file with no constraint.
        let (name, values) = (plan.identifiers.variable(0), Values(instance, 0));
        writeln!(output, "    <extension>\n      <list> {name} </list>")?;
        writeln!(
            output,
            "      <supports>{values} </supports>\n    </extension>"
        )?;
    }
    plan.write_bound(output)?;
    writeln!(output, "  </constraints>")?;
    if plan.cost_variables > 0 {
        let goal = if instance.maximises() {
            "maximize"
        } else {
            "minimize"
        };
        let kind = if plan.cost_variables > 1 {
            " type=\"sum\""
        } else {
            ""
        };
        write!(output, "  <objectives>\n    <{goal}{kind}>")?;
        plan.write_cost_variables(output)?;
        writeln!(output, " </{goal}>\n  </objectives>")?;
    }
    writeln!(output, "</instance>")
}

impl Plan<'_> {
    fn write_variables(&self, output: &mut Output<'_>) -> Result<()> {
        let instance = self.instance;
        for array in &instance.declared.arrays {
            self.write_array(array, output)?;
        }
        if instance.declared.arrays.is_empty() {
            for variable in 0..instance.problem().domain_sizes().len() as Variable {
                let (name, domain) = (
                    self.identifiers.variable(variable),
                    Values(instance, variable),
                );
                writeln!(output, "    <var id=\"{name}\">{domain} </var>")?;
            }
        }
        let mut numbers = 0..self.cost_variables;
        for group in self.groups.iter().filter(|group| !group.costs.is_empty()) {
            for number in numbers.by_ref().take(group.constraints.len()) {
                write!(output, "    <var id=\"{}\">", self.identifiers.cost(number))?;
                let mut costs = group.costs.iter();
                while let Some(&cost) = if instance.maximises() {
                    costs.next_back()
                } else {
                    costs.next()
                } {
                    write!(output, " {}", self.signed(cost))?;
                }
                writeln!(output, " </var>")?;
            }
        }
        numbers.try_for_each(|number| {
            writeln!(
                output,
                "    <var id=\"{}\"> {} </var>",
                self.identifiers.cost(number),
                self.constant
            )
        })
    }

    /// Declares again what an XCSP3 file did, less the cells that became costs.
    fn write_array(&self, array: &Array, output: &mut Output<'_>) -> Result<()> {
        let Array {
            name,
            dimensions,
            cells,
        } = array;
        let cells = cells.iter().enumerate().filter_map(|(place, &cell)| {
            match self.instance.cost_variables.roles[cell? as usize] {
                Role::Variable(variable) => Some((
                    self.instance.names.variables[variable as usize].domain,
                    place,
                    variable,
                )),
                Role::Cost(_) => None,
            }
        });
        let mut cells = memory::collect(cells)?;
        cells.sort_unstable();
        let (Some(&(first_domain, _, first)), Some(&(last_domain, ..))) =
            (cells.first(), cells.last())
        else {
            return Ok(());
        };
        let values = Values(self.instance, first);
        if dimensions.is_empty() {
            return writeln!(output, "    <var id=\"{name}\">{values} </var>");
        }
        write!(output, "    <array id=\"{name}\" size=\"")?;
        dimensions
            .iter()
            .try_for_each(|size| write!(output, "[{size}]"))?;
        if first_domain == last_domain && cells.len() == array.cells.len() {
            return writeln!(output, "\">{values} </array>");
        }
        writeln!(output, "\">")?;
        for alike in cells.chunk_by(|left, right| left.0 == right.0) {
            // A tag has a limited length.
            for some in alike.chunks(1 << 10) {
                write!(output, "      <domain for=\"")?;
                for (number, &(_, place, _)) in some.iter().enumerate() {
                    write!(
                        output,
                        "{}{}",
                        if number == 0 { "" } else { " " },
                        Cell(name, dimensions, place)
                    )?;
                }
                writeln!(output, "\">{} </domain>", Values(self.instance, some[0].2))?;
            }
        }
        writeln!(output, "    </array>")
    }

    fn write_group(
        &self,
        group: &Group<'_>,
        next_cost: &mut usize,
        output: &mut Output<'_>,
    ) -> Result<()> {
        let mut write_scope = |constraint: &Constraint, output: &mut Output<'_>| {
            for &variable in constraint.scope() {
                write!(output, " {}", self.identifiers.variable(variable))?;
            }
            if !group.costs.is_empty() {
                write!(output, " {}", self.identifiers.cost(*next_cost))?;
                *next_cost += 1;
            }
            Ok::<(), crate::Error>(())
        };
        if let [only] = group.constraints[..] {
            write!(output, "    <extension>\n      <list>")?;
            write_scope(only, output)?;
            write!(output, " </list>\n      ")?;
            self.write_rows(group, output)?;
            return writeln!(output, "\n    </extension>");
        }
        write!(output, "    <group>\n      <extension>\n        <list>")?;
        let arity = group.constraints[0].scope().len() + usize::from(!group.costs.is_empty());
        (0..arity).try_for_each(|column| write!(output, " %{column}"))?;
        write!(output, " </list>\n        ")?;
        self.write_rows(group, output)?;
        writeln!(output, "\n      </extension>")?;
        for constraint in &group.constraints {
            write!(output, "      <args>")?;
            write_scope(constraint, output)?;
            writeln!(output, " </args>")?;
        }
        writeln!(output, "    </group>")
    }

    fn write_rows(&self, group: &Group<'_>, output: &mut Output<'_>) -> Result<()> {
        let (table, scope) = (group.constraints[0].table(), group.constraints[0].scope());
        let (default, rows) = (table.default_cost(), ordered_rows(table)?);
        let is_dearer = |&row: &u32| table.row_costs()[row as usize] > default;
        let dearer = memory::collect(rows.iter().copied().filter(is_dearer))?;
        let are_conflicts = has_fewer_conflicts(group, &dearer)?;
        let tag = if are_conflicts {
            "conflicts"
        } else {
            "supports"
        };
        write!(output, "<{tag}> ")?;
        let mut tuple = memory::filled(0, scope.len())?;
        for row in rows {
            let cost = table.row(row as usize, &mut tuple)?;
            if are_conflicts {
                for &cheaper in below(group, cost) {
                    self.write_row(group, &tuple, cheaper, output)?;
                }
            } else if cost != FORBIDDEN {
                self.write_row(group, &tuple, cost, output)?;
            }
        }
        if table.has_unlisted() && !are_conflicts {
            // The least matching row counts. So the default is a row of stars, less the dearer rows.
            complement(table, dearer, |tuple| {
                self.write_row(group, tuple, default, output).map(|()| true)
            })?;
        }
        write!(output, " </{tag}>")
    }

    fn write_row(
        &self,
        group: &Group<'_>,
        tuple: &[Value],
        cost: Cost,
        output: &mut Output<'_>,
    ) -> Result<()> {
        let (scope, is_hard) = (group.constraints[0].scope(), group.costs.is_empty());
        match (scope, tuple) {
            (&[variable], [WILDCARD]) if is_hard => {
                return write!(output, "{} ", Values(self.instance, variable));
            }
            (&[variable], &[value]) if is_hard => {
                return write!(output, "{} ", self.identifiers.integer(variable, value));
            }
            _ => {}
        }
        for (column, (&variable, &value)) in scope.iter().zip(tuple).enumerate() {
            let before = if column == 0 { '(' } else { ',' };
            match value {
                WILDCARD => write!(output, "{before}*")?,
                _ => write!(
                    output,
                    "{before}{}",
                    self.identifiers.integer(variable, value)
                )?,
            }
        }
        match is_hard {
            true => write!(output, ")"),
            false => write!(output, ",{})", self.signed(cost)),
        }
    }

    fn write_cost_variables(&self, output: &mut Output<'_>) -> Result<()> {
        (0..self.cost_variables)
            .try_for_each(|number| write!(output, " {}", self.identifiers.cost(number)))
    }

    fn write_bound(&self, output: &mut Output<'_>) -> Result<()> {
        let Some(bound) = self.bound() else {
            return Ok(());
        };
        let operator = if self.instance.maximises() {
            "gt"
        } else {
            "lt"
        };
        if self.cost_variables == 1 {
            let total = self.identifiers.cost(0);
            return writeln!(
                output,
                "    <intension> {operator}({total},{bound}) </intension>"
            );
        }
        write!(output, "    <sum>\n      <list>")?;
        self.write_cost_variables(output)?;
        writeln!(
            output,
            " </list>\n      <condition> ({operator},{bound}) </condition>\n    </sum>"
        )
    }
}

fn has_variables(group: &Group<'_>) -> bool {
    !group.constraints[0].scope().is_empty()
}

/// The costs that a row's tuple may not have.
fn below<'a>(group: &'a Group<'_>, cost: Cost) -> &'a [Cost] {
    let costs = if group.costs.is_empty() {
        &[0]
    } else {
        &group.costs[..]
    };
    &costs[..costs.partition_point(|&own| own < cost)]
}

/// Whether the table can be written as conflicts between each `dearer` row and the costs below its
/// own, and is shorter so than as supports.
fn has_fewer_conflicts(group: &Group<'_>, dearer: &[u32]) -> Result<bool> {
    let table = group.constraints[0].table();
    let (costs, default) = (table.row_costs(), table.default_cost());
    if default == FORBIDDEN || dearer.is_empty() || !below(group, default).is_empty() {
        return Ok(false);
    }
    // ACE and cosoco do not take conflicts with stars.
    if table.has_wildcards() {
        return Ok(false);
    }
    let conflicts: usize = dearer
        .iter()
        .map(|&row| below(group, costs[row as usize]).len())
        .sum();
    let mut supports = costs.iter().filter(|&&cost| cost != FORBIDDEN).count();
    if table.has_unlisted() {
        complement(table, memory::copied(dearer)?, |_| {
            supports += 1;
            Ok(supports <= conflicts)
        })?;
    }
    Ok((1..supports).contains(&conflicts))
}

/// The format asks for tuples in rising order.
fn ordered_rows(table: &Table) -> Result<Vec<u32>> {
    let mut rows = memory::collect(0..table.row_count() as u32)?;
    let cells = |row: u32| (0..table.arity()).map(move |column| table.value(row as usize, column));
    rows.sort_unstable_by(|&left, &right| cells(left).cmp(cells(right)));
    Ok(rows)
}

/// The values of a variable, each range after a blank.
struct Values<'a>(&'a Instance, Variable);

impl Display for Values<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut write = |first: i64, last: i64| match first == last {
            true => write!(formatter, " {first}"),
            false => write!(formatter, " {first}..{last}"),
        };
        match integers(self.0, self.1) {
            Some(integers) => integers
                .sorted_runs()
                .iter()
                .try_for_each(|run| write(run.first, run.last)),
            None => write(
                0,
                i64::from(self.0.problem().domain_sizes()[self.1 as usize]) - 1,
            ),
        }
    }
}
