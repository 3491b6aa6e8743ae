//! XCSP3, checked against a plain statement of what each file means, on every assignment.

mod costs;
mod expansion;
mod expressions;
mod globals;
mod refusals;
mod solutions;
mod syntax;

use std::collections::HashMap;

use wstr::Value;
use wstr::format::{Format, Instance};

use crate::support::{assignments, price, read};

/// A file with the variables on line 2, the constraints on line 3 and the objective on line 4.
fn file(variables: &str, constraints: &str, objective: &str) -> String {
    let (kind, objectives) = match objective {
        "" => ("CSP", String::new()),
        _ => ("COP", format!("<objectives>{objective}</objectives>")),
    };
    format!(
        "<instance format='XCSP3' type='{kind}'>\n<variables>{variables}</variables>\n\
         <constraints>{constraints}</constraints>\n{objectives}</instance>\n"
    )
}

fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(separator)
}

/// The array `x`, with these domains.
fn array(domains: &[Vec<i64>]) -> String {
    let domain =
        |(cell, values)| format!("<domain for='x[{cell}]'>{}</domain>", joined(values, " "));
    let parts = joined(domains.iter().enumerate().map(domain), "");
    format!("<array id='x' size='[{}]'>{parts}</array>", domains.len())
}

fn written(instance: &Instance) -> Instance {
    let mut text = Vec::new();
    instance.write_to(&mut text, Format::Xcsp3).unwrap();
    read("copy", text)
}

/// Compares a file over the array `x` with `meaning`, which gives the total of each solution.
/// Returns the instance and the number of solutions.
#[track_caller]
fn check(
    domains: &[Vec<i64>],
    constraints: &str,
    objective: &str,
    meaning: impl Fn(&[i64]) -> Option<i64>,
) -> (Instance, usize) {
    let text = file(&array(domains), constraints, objective);
    let instance = read("m.xml", &text);
    let sign = if instance.maximises() { -1 } else { 1 };
    let sizes: Vec<_> = domains.iter().map(|domain| domain.len() as u32).collect();
    // For each assignment of the problem, the best total over the cost variables.
    let (mut best, mut solutions) = (HashMap::<Vec<Value>, i64>::new(), 0);
    for places in assignments(&sizes) {
        let values = places
            .iter()
            .zip(domains)
            .map(|(&place, domain)| domain[place as usize]);
        let values: Vec<_> = values.collect();
        let given = format!(
            "<instantiation><list>x[]</list><values>{}</values></instantiation>",
            joined(&values, " ")
        );
        let solution = instance.read_solution(given.as_bytes(), "s").unwrap();
        let (found, expected) = (
            solution.price.map(|price| price.to_f64() as i64),
            meaning(&values),
        );
        assert_eq!(found, expected, "{values:?} in\n{text}");
        if let Some(total) = expected {
            solutions += 1;
            let known = best.entry(solution.assignment).or_insert(total);
            *known = sign * (sign * total).min(sign * *known);
        }
    }
    let copy = written(&instance);
    assert_eq!(
        copy.problem().domain_sizes(),
        instance.problem().domain_sizes(),
        "{text}"
    );
    for assignment in assignments(instance.problem().domain_sizes()) {
        let expected = best.get(&assignment).map(i64::to_string);
        assert_eq!(
            price(&instance, &assignment),
            expected,
            "{assignment:?} in\n{text}"
        );
        assert_eq!(
            price(&copy, &assignment),
            expected,
            "{assignment:?} in the copy of\n{text}"
        );
        if expected.is_some() {
            let reported = instance.instantiation(&assignment, false).unwrap();
            let values = reported.split("values>").nth(1).unwrap().split(' ');
            let values: Vec<i64> = values.filter_map(|word| word.parse().ok()).collect();
            assert_eq!(
                meaning(&values),
                best.get(&assignment).copied(),
                "{reported}\n{text}"
            );
        }
    }
    (instance, solutions)
}

/// Checks constraints over `count` variables with one domain, of which some assignments are solutions and some not.
#[track_caller]
fn holds(
    count: usize,
    domain: std::ops::RangeInclusive<i64>,
    constraints: &str,
    meaning: impl Fn(&[i64]) -> bool,
) {
    let domains = vec![domain.collect::<Vec<_>>(); count];
    let (_, solutions) = check(&domains, constraints, "", |values| {
        meaning(values).then_some(0)
    });
    assert!(
        solutions > 0 && solutions < domains[0].len().pow(count as u32),
        "{constraints}"
    );
}
