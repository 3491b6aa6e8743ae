//! Seeded expressions, as constraints and as objectives, against a plain evaluation.

use fastrand::Rng;

use super::{check, file, joined};
use crate::support::{price, read};

enum Expression {
    Constant(i64),
    Variable(usize),
    Call(&'static str, Vec<Expression>),
}

use Expression::{Call, Constant, Variable};

/// Each with its least and most operands.
const ARITHMETIC: &[(&str, usize, usize)] = &[
    ("neg", 1, 1),
    ("abs", 1, 1),
    ("sqr", 1, 1),
    ("add", 2, 3),
    ("sub", 2, 2),
    ("mul", 2, 2),
    ("div", 2, 2),
    ("mod", 2, 2),
    ("dist", 2, 2),
    ("min", 2, 3),
    ("max", 2, 3),
];
const COMPARISONS: &[(&str, usize, usize)] = &[
    ("lt", 2, 2),
    ("le", 2, 2),
    ("ge", 2, 2),
    ("gt", 2, 2),
    ("eq", 2, 3),
    ("ne", 2, 3),
    ("in", 1, 4),
    ("notin", 2, 4),
];
const LOGIC: &[(&str, usize, usize)] = &[
    ("not", 1, 1),
    ("and", 2, 3),
    ("or", 2, 3),
    ("xor", 2, 3),
    ("iff", 2, 3),
    ("imp", 2, 2),
];

fn call(
    random: &mut Rng,
    among: &[(&'static str, usize, usize)],
    operand: impl Fn(&mut Rng) -> Expression,
) -> Expression {
    let (name, least, most) = among[random.usize(..among.len())];
    Call(
        name,
        (0..random.usize(least..=most))
            .map(|_| operand(random))
            .collect(),
    )
}

fn integer(random: &mut Rng, depth: usize) -> Expression {
    match random.usize(..if depth == 0 { 3 } else { 12 }) {
        0 => Constant(random.i64(-3..=4)),
        1 | 2 => Variable(random.usize(..3)),
        3 => truth(random, depth - 1),
        4 => Call(
            "if",
            vec![
                truth(random, 0),
                integer(random, depth - 1),
                integer(random, depth - 1),
            ],
        ),
        5 => Call(
            "pow",
            vec![integer(random, 0), Call("abs", vec![integer(random, 0)])],
        ),
        _ => call(random, ARITHMETIC, |random| integer(random, depth - 1)),
    }
}

fn truth(random: &mut Rng, depth: usize) -> Expression {
    match depth > 0 && random.bool() {
        true => call(random, LOGIC, |random| truth(random, depth - 1)),
        false => call(random, COMPARISONS, |random| integer(random, depth)),
    }
}

impl Expression {
    fn text(&self) -> String {
        match self {
            Constant(integer) => integer.to_string(),
            Variable(cell) => format!("x[{cell}]"),
            Call(name @ ("in" | "notin"), operands) => {
                format!(
                    "{name}({},set({}))",
                    operands[0].text(),
                    joined(operands[1..].iter().map(Self::text), ",")
                )
            }
            Call(name, operands) => {
                format!("{name}({})", joined(operands.iter().map(Self::text), ","))
            }
        }
    }

    /// None after a division by 0, up to the nearest comparison, which is then false.
    fn value(&self, x: &[i64]) -> Option<i64> {
        let (name, operands) = match self {
            Constant(integer) => return Some(*integer),
            Variable(cell) => return Some(x[*cell]),
            Call(name, operands) => (*name, operands),
        };
        let maybe: Vec<_> = operands.iter().map(|operand| operand.value(x)).collect();
        match name {
            "if" => return maybe[if maybe[0] == Some(1) { 1 } else { 2 }],
            "in" => return Some((maybe[0].is_some() && maybe[1..].contains(&maybe[0])).into()),
            _ if maybe.contains(&None) => {
                return COMPARISONS.iter().any(|each| each.0 == name).then_some(0);
            }
            _ => {}
        }
        let v: Vec<i64> = maybe.into_iter().flatten().collect();
        Some(match name {
            "neg" => -v[0],
            "abs" => v[0].abs(),
            "sqr" => v[0] * v[0],
            "add" => v.iter().sum(),
            "sub" => v[0] - v[1],
            "mul" => v[0] * v[1],
            "div" => v[0].checked_div(v[1])?,
            "mod" => v[0].checked_rem(v[1])?,
            "pow" => v[0].pow(v[1] as u32),
            "dist" => (v[0] - v[1]).abs(),
            "min" | "and" => *v.iter().min()?,
            "max" | "or" => *v.iter().max()?,
            "xor" => v.iter().sum::<i64>() % 2,
            "not" => 1 - v[0],
            "lt" => (v[0] < v[1]).into(),
            "le" | "imp" => (v[0] <= v[1]).into(),
            "ge" => (v[0] >= v[1]).into(),
            "gt" => (v[0] > v[1]).into(),
            "eq" | "iff" => v.iter().all(|&each| each == v[0]).into(),
            "ne" => v.iter().any(|&each| each != v[0]).into(),
            "notin" => (!v[1..].contains(&v[0])).into(),
            _ => unreachable!("{name}"),
        })
    }
}

#[test]
fn small_expressions_agree_on_every_assignment() {
    let mut solutions = 0;
    for seed in 0..600 {
        let random = &mut Rng::with_seed(seed);
        let mut domain =
            |_| [vec![4], (-4..4).filter(|_| random.usize(..5) < 2).collect()].concat();
        let mut domains: Vec<Vec<i64>> = (0..3).map(&mut domain).collect();
        domains.iter_mut().for_each(|domain| domain.sort_unstable());
        let (constraint, objective) = (truth(random, 2), integer(random, 2));
        let goal = ["minimize", "maximize"][random.usize(..2)];
        let texts = (
            format!("<intension>{}</intension>", constraint.text()),
            format!("<{goal}>{}</{goal}>", objective.text()),
        );
        solutions += check(&domains, &texts.0, &texts.1, |x| {
            objective
                .value(x)
                .filter(|_| constraint.value(x) == Some(1))
        })
        .1;
    }
    assert!(solutions > 5000, "{solutions}");
}

/// Here tables have stars, and a disjunction is the union of its parts.
#[test]
fn expressions_over_larger_domains_agree_on_samples() {
    let mut starred = 0;
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let constraint = Call(
            "or",
            vec![
                truth(random, 0),
                truth(random, 0),
                truth(random, seed as usize % 2),
            ],
        );
        let text = constraint.text().replace("pow", "dist");
        if text != constraint.text() {
            continue;
        }
        let instance = read(
            "m",
            file(
                "<array id='x' size='[3]'>-20..20</array>",
                &format!("<intension>{text}</intension>"),
                "",
            ),
        );
        starred += instance
            .problem()
            .constraints()
            .iter()
            .filter(|each| each.table().has_wildcards())
            .count();
        for _ in 0..2000 {
            let places = [(); 3].map(|()| {
                if random.bool() {
                    random.u32(..41)
                } else {
                    random.u32(17..25)
                }
            });
            let expected = constraint.value(&places.map(|place| i64::from(place) - 20)) == Some(1);
            assert_eq!(
                price(&instance, &places).is_some(),
                expected,
                "{places:?} in {text}"
            );
        }
    }
    assert!(starred > 5, "{starred}");
}

#[test]
fn ne_of_three_means_not_all_equal_and_warns_once() {
    let domains = vec![vec![0, 1]; 4];
    let constraints = "<intension>or(ne(x[0],x[1],x[2]),eq(x[3],0))</intension>\
        <intension>or(eq(x[0],x[1],x[2]),x[3])</intension>\
        <intension>ne(x[0],x[1])</intension><intension>ne(x[])</intension>";
    let (instance, solutions) = check(&domains, constraints, "", |x| {
        (x[0] != x[1] && x[3] == 1).then_some(0)
    });
    assert_eq!(solutions, 4);
    let [warning] = instance.warnings() else {
        panic!("{:?}", instance.warnings());
    };
    assert!(warning.contains("line 3") && warning.contains("not all equal"));
    let goal = "<minimize>ne(x[0..2])</minimize>";
    let (instance, _) = check(&domains, "", goal, |x| {
        Some((x[0] != x[1] || x[1] != x[2]).into())
    });
    assert_eq!(instance.warnings().len(), 1);
}
