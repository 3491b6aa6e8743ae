//! `wstr info`.

use std::collections::BTreeMap;
use std::io::Write;

use wstr::format::{Format, Instance};
use wstr::{Constraint, FORBIDDEN, Table};

use crate::arguments::Source;
use crate::failure::{Failure, Result};
use crate::input;
use crate::output::{Output, print};
use crate::text::Printable;

pub fn run(source: &Source) -> Result {
    let instance = input::load(source)?;
    let arities = by_arity(instance.problem().constraints())?;
    print(|output| {
        write_outline(output, instance)?;
        write_arities(output, &arities)
    })
}

fn write_outline(output: &mut Output, instance: &Instance) -> Result {
    let problem = instance.problem();
    let sizes = problem.domain_sizes();
    if !instance.name().is_empty() {
        writeln!(output, "Name:         {}", Printable(instance.name()))?;
    }
    writeln!(output, "Format:       {}", instance.format())?;
    for name in instance.evidence() {
        writeln!(output, "Evidence:     {}", Printable(name))?;
    }
    let (goal, side) = if instance.maximises() {
        ("maximise", "above")
    } else {
        ("minimise", "below")
    };
    match problem.upper_bound() {
        _ if instance.is_probabilistic() => writeln!(output, "Goal:         {goal} the energy")?,
        _ if !instance.has_objective() && instance.format() == Format::Xcsp3 => {
            writeln!(output, "Goal:         satisfy")?;
        }
        FORBIDDEN => writeln!(output, "Goal:         {goal}")?,
        bound => writeln!(
            output,
            "Goal:         {goal}, {side} {}",
            instance.amount(bound)
        )?,
    }
    writeln!(output, "Variables:    {}", sizes.len())?;
    if instance.cost_variable_count() > 0 {
        writeln!(
            output,
            "As costs:     {} more",
            instance.cost_variable_count()
        )?;
    }
    if let (Some(least), Some(most)) = (sizes.iter().min(), sizes.iter().max()) {
        writeln!(output, "Domain sizes: {least} to {most}")?;
    }
    Ok(writeln!(
        output,
        "Constraints:  {}",
        problem.constraints().len()
    )?)
}

/// The constraints of one arity. A shared table counts once in all but `constraints`.
#[derive(Default)]
struct Group {
    constraints: usize,
    tables: usize,
    rows: usize,
    most_rows: usize,
    /// How many tables have a default that is 0, finite or forbidden.
    defaults: [usize; 3],
}

impl Group {
    fn add(&mut self, table: &Table, uses: usize) {
        self.constraints += uses;
        self.tables += 1;
        self.rows += table.listed_count();
        self.most_rows = self.most_rows.max(table.listed_count());
        self.defaults[match table.default_cost() {
            0 => 0,
            FORBIDDEN => 2,
            _ => 1,
        }] += 1;
    }
}

fn by_arity(constraints: &[Constraint]) -> Result<BTreeMap<usize, Group>> {
    let mut tables = Vec::new();
    let room = tables.try_reserve_exact(constraints.len());
    room.map_err(|error| Failure::from(wstr::Error::from(error)))?;
    tables.extend(constraints.iter().map(Constraint::table));
    tables.sort_unstable_by_key(|table| table.identity());
    let mut groups: BTreeMap<usize, Group> = BTreeMap::new();
    for uses in tables.chunk_by(|left, right| left.identity() == right.identity()) {
        groups
            .entry(uses[0].arity())
            .or_default()
            .add(uses[0], uses.len());
    }
    Ok(groups)
}

fn write_arities(output: &mut Output, groups: &BTreeMap<usize, Group>) -> Result {
    const HEADINGS: [&str; 8] = [
        "arity",
        "constraints",
        "tables",
        "      rows",
        "most rows",
        "default 0",
        "finite",
        "forbidden",
    ];
    if !groups.is_empty() {
        writeln!(output, "\n{}", HEADINGS.join("  "))?;
    }
    for (&arity, group) in groups {
        let counts = [
            arity,
            group.constraints,
            group.tables,
            group.rows,
            group.most_rows,
        ];
        let cells = counts.iter().chain(&group.defaults).zip(HEADINGS);
        let cells: Vec<_> = cells
            .map(|(count, heading)| format!("{count:0$}", heading.len()))
            .collect();
        writeln!(output, "{}", cells.join("  "))?;
    }
    Ok(())
}
