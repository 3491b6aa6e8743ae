//! Random problems in a file's own terms, written as text and priced with no help from the library.

use std::fmt::Write;

use fastrand::Rng;

use crate::support::assignments;

/// None is infinite.
type Cost = Option<i128>;

#[derive(Clone)]
struct Function {
    scope: Vec<usize>,
    default: Cost,
    rows: Vec<(Vec<u32>, Cost)>,
    /// The earlier function whose table this one has too.
    shares: Option<usize>,
}

pub struct Model {
    pub sizes: Vec<u32>,
    functions: Vec<Function>,
    bound: i128,
    decimals: u32,
    maximises: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    Wcsp,
    Cfn,
    Xcsp,
}

impl Function {
    fn cost(&self, tuple: &[u32]) -> Cost {
        let row = self.rows.iter().find(|(listed, _)| listed == tuple);
        row.map_or(self.default, |row| row.1)
    }
}

fn joined(items: impl IntoIterator<Item: ToString>, separator: &str) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(separator)
}

impl Model {
    pub fn random(random: &mut Rng, syntax: Syntax) -> Self {
        let sizes: Vec<_> = (0..random.usize(1..=4))
            .map(|_| random.u32(1..=3))
            .collect();
        let unit = [1, 1, 1000, 10_i128.pow(15)][random.usize(..4)];
        let lowest = if syntax == Syntax::Wcsp { 0 } else { -9 * unit };
        let cost = |random: &mut Rng| (random.u8(..8) > 0).then(|| random.i128(lowest..=12 * unit));
        let mut functions: Vec<Function> = Vec::new();
        for _ in 0..random.usize(..6) {
            let arity = random.usize(usize::from(syntax == Syntax::Xcsp)..=4);
            let scope: Vec<_> = (0..arity).map(|_| random.usize(..sizes.len())).collect();
            let shape = |scope: &[usize]| scope.iter().map(|&each| sizes[each]).collect::<Vec<_>>();
            let alike = functions
                .iter()
                .position(|other| shape(&other.scope) == shape(&scope));
            let mut function = Function {
                default: cost(random),
                rows: Vec::new(),
                shares: alike,
                scope,
            };
            if let Some(alike) = alike {
                function.default = functions[alike].default;
                function.rows = functions[alike].rows.clone();
            } else {
                let mut tuples = assignments(&shape(&function.scope));
                random.shuffle(&mut tuples);
                tuples.truncate(random.usize(..=tuples.len()));
                function.rows = tuples
                    .into_iter()
                    .map(|tuple| (tuple, cost(random)))
                    .collect();
            }
            functions.push(function);
        }
        Self {
            sizes,
            functions,
            bound: random.i128(lowest..=30 * unit),
            decimals: if syntax == Syntax::Cfn {
                random.u32(..4)
            } else {
                0
            },
            maximises: syntax == Syntax::Cfn && random.bool(),
        }
    }

    /// The total as the file would write it, if the assignment is a solution.
    pub fn price(&self, assignment: &[u32]) -> Option<String> {
        let costs = self.functions.iter().map(|function| {
            let tuple: Vec<_> = function
                .scope
                .iter()
                .map(|&each| assignment[each])
                .collect();
            function.cost(&tuple)
        });
        let total: i128 = costs.sum::<Cost>()?;
        (total < self.bound).then(|| self.number(Some(total), ""))
    }

    fn number(&self, cost: Cost, infinity: &str) -> String {
        let Some(cost) = cost else {
            return infinity.to_owned();
        };
        let mut digits = format!("{:01$}", cost.abs(), self.decimals as usize + 1);
        if self.decimals > 0 {
            digits.insert(digits.len() - self.decimals as usize, '.');
        }
        let is_negative = if self.maximises { cost > 0 } else { cost < 0 };
        format!("{}{digits}", if is_negative { "-" } else { "" })
    }

    pub fn text(&self, syntax: Syntax) -> String {
        match syntax {
            Syntax::Wcsp => self.wcsp(),
            Syntax::Cfn => self.cfn(),
            Syntax::Xcsp => self.xcsp(),
        }
    }

    fn rows(&self, function: &Function, infinity: &str) -> String {
        let row = |(tuple, cost): &(Vec<u32>, Cost)| {
            format!("{} {}", joined(tuple, " "), self.number(*cost, infinity))
        };
        joined(function.rows.iter().map(row), "\n")
    }

    fn wcsp(&self) -> String {
        let (variables, functions) = (self.sizes.len(), self.functions.len());
        let sizes = joined(&self.sizes, " ");
        let mut text = format!("m {variables} 3 {functions} {}\n{sizes}\n", self.bound);
        let infinity = "100000000000000000000";
        let mut shared = Vec::new();
        for (place, function) in self.functions.iter().enumerate() {
            let (arity, scope) = (function.scope.len(), joined(&function.scope, " "));
            let default = self.number(function.default, infinity);
            let number = shared
                .iter()
                .position(|&owner| Some(owner) == function.shares);
            if let Some(number) = number {
                writeln!(text, "{arity} {scope} {default} -{}", number + 1).unwrap();
                continue;
            }
            if arity > 0 {
                shared.push(place);
                text.push('-');
            }
            let (count, rows) = (function.rows.len(), self.rows(function, infinity));
            writeln!(text, "{arity} {scope} {default} {count}\n{rows}").unwrap();
        }
        text
    }

    fn cfn(&self) -> String {
        let direction = if self.maximises { '>' } else { '<' };
        let (bound, sizes) = (self.number(Some(self.bound), ""), joined(&self.sizes, " "));
        let mut text = format!("{{{{m {direction}{bound}}} [{sizes}] {{\n");
        for (place, function) in self.functions.iter().enumerate().rev() {
            let body = if let Some(owner) = function.shares {
                format!("f{owner}")
            } else if place % 2 == 0 {
                let default = self.number(function.default, "inf");
                format!("{default} [{}]", self.rows(function, "inf"))
            } else {
                let sizes: Vec<_> = function
                    .scope
                    .iter()
                    .map(|&each| self.sizes[each])
                    .collect();
                let cost = |tuple: Vec<u32>| self.number(function.cost(&tuple), "inf");
                format!(
                    "[{}]",
                    joined(assignments(&sizes).into_iter().map(cost), " ")
                )
            };
            writeln!(
                text,
                "f{place} {{[{}] {body}}}",
                joined(&function.scope, " ")
            )
            .unwrap();
        }
        text + "}}"
    }

    fn xcsp(&self) -> String {
        // Neither in order nor adjacent, so that no integer is its own index.
        let integers =
            |values: &[u32]| joined(values.iter().map(|&each| [7, -2, -1][each as usize]), " ");
        let [mut domains, mut variables, mut relations, mut constraints] =
            [const { String::new() }; 4];
        for (place, &size) in self.sizes.iter().enumerate() {
            let values = integers(&[0, 1, 2][..size as usize]);
            write!(domains, "<domain name='d{place}'>{values}</domain>").unwrap();
            write!(variables, "<variable name='x{place}' domain='d{place}'/>").unwrap();
        }
        for (place, function) in self.functions.iter().enumerate() {
            let row = |(tuple, cost): &(Vec<u32>, Cost)| {
                format!("{}:{}", self.number(*cost, "infinity"), integers(tuple))
            };
            write!(
                relations,
                "<relation name='r{place}' arity='{}' semantics='soft' defaultCost='{}'>{}</relation>",
                function.scope.len(),
                self.number(function.default, "infinity"),
                joined(function.rows.iter().map(row), "|")
            )
            .unwrap();
            let scope = joined(function.scope.iter().map(|each| format!("x{each}")), " ");
            let relation = function.shares.unwrap_or(place);
            write!(
                constraints,
                "<constraint scope='{scope}' reference='r{relation}'/>"
            )
            .unwrap();
        }
        format!(
            "<instance><domains>{domains}</domains><variables>{variables}</variables>\
             <relations>{relations}</relations>\
             <constraints maximalCost='{}'>{constraints}</constraints></instance>",
            self.bound
        )
    }
}
