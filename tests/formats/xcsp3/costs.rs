//! Objectives, and the variables that become costs.

use fastrand::Rng;

use super::{check, file, joined};
use crate::support::{outcome, read};

pub struct Table {
    scope: Vec<usize>,
    /// None is a star.
    rows: Vec<Vec<Option<i64>>>,
    are_allowed: bool,
}

impl Table {
    pub fn random(random: &mut Rng, variables: usize) -> Self {
        let scope: Vec<_> = (0..random.usize(1..=3))
            .map(|_| random.usize(..variables))
            .collect();
        let (are_allowed, stars) = (random.usize(..3) > 0, random.usize(..3));
        let rows = random.usize(..if are_allowed { 24 } else { 8 });
        let mut cell = || (random.usize(..8) >= stars).then(|| random.i64(-1..=3));
        Self {
            rows: (0..rows)
                .map(|_| scope.iter().map(|_| cell()).collect())
                .collect(),
            scope,
            are_allowed,
        }
    }

    pub fn text(&self) -> String {
        let cell = |cell: &Option<i64>| cell.map_or("*".to_owned(), |value| value.to_string());
        let rows = self
            .rows
            .iter()
            .map(|row| format!("({})", joined(row.iter().map(cell), ",")));
        let list = joined(self.scope.iter().map(|cell| format!("x[{cell}]")), " ");
        let tag = if self.are_allowed {
            "supports"
        } else {
            "conflicts"
        };
        format!(
            "<extension><list>{list}</list><{tag}>{}</{tag}></extension>",
            joined(rows, "")
        )
    }

    pub fn holds(&self, x: &[i64]) -> bool {
        let fits = |(cell, &variable): (&Option<i64>, &usize)| {
            cell.is_none_or(|value| value == x[variable])
        };
        self.rows
            .iter()
            .any(|row| row.iter().zip(&self.scope).all(fits))
            == self.are_allowed
    }
}

#[test]
fn seeded_tables_keep_every_total_with_their_cost_columns() {
    let (mut solutions, mut cost_variables) = (0, 0);
    for seed in 0..700 {
        let random = &mut Rng::with_seed(seed);
        let mut domain = |_| {
            (-1..=2)
                .filter(|&value| value == 1 || random.bool())
                .collect()
        };
        let domains: Vec<Vec<i64>> = (0..5).map(&mut domain).collect();
        let tables: Vec<_> = (0..random.usize(1..=3))
            .map(|_| Table::random(random, 5))
            .collect();
        let weights: Vec<_> = (0..5).map(|_| random.i64(-3..=3)).collect();
        let (goal, side) = [("minimize", "le"), ("maximize", "ge")][random.usize(..2)];
        let sum = format!("<list>x[]</list><coeffs>{}</coeffs>", joined(&weights, " "));
        let mut constraints = joined(tables.iter().map(Table::text), "");
        let bound = (random.usize(..3) == 0).then(|| random.i64(-3..=3));
        if let Some(bound) = bound {
            constraints += &format!("<sum>{sum}<condition>({side},{bound})</condition></sum>");
        }
        let (instance, found) = check(
            &domains,
            &constraints,
            &format!("<{goal} type='sum'>{sum}</{goal}>"),
            |x| {
                let total = x
                    .iter()
                    .zip(&weights)
                    .map(|(value, weight)| value * weight)
                    .sum();
                let is_within = bound.is_none_or(|bound| {
                    if side == "le" {
                        total <= bound
                    } else {
                        total >= bound
                    }
                });
                (is_within && tables.iter().all(|table| table.holds(x))).then_some(total)
            },
        );
        solutions += found;
        cost_variables += instance.cost_variable_count();
    }
    assert!(
        solutions > 5000 && cost_variables > 300,
        "{solutions} {cost_variables}"
    );
}

#[test]
fn a_cost_column_leaves_the_problem_whatever_its_domain() {
    let variables = "<var id='c'>-9000000000..+infinity</var><var id='a'>0..2</var>";
    let table = "<extension><list>c a</list><supports>(8000000000,*)(-7,1)(5,1)(-9000000001,2)</supports></extension>";
    let instance = read("m", file(variables, table, "<minimize>c</minimize>"));
    assert_eq!(instance.problem().domain_sizes(), [3]);
    assert_eq!(instance.cost_variable_name(0).unwrap(), "c");
    assert_eq!(
        instance.cost_variable_values(&[2]).unwrap(),
        [8_000_000_000]
    );
    assert_eq!(outcome(&instance), "-7");
}

#[test]
fn a_variable_that_equals_a_sum_gives_way_to_it() {
    let sum = "<sum><list>x[0..1] abs(x[2])</list><coeffs>2 3 1</coeffs><condition>(eq,x[3])</condition></sum>";
    for (goal, total, is_replaced) in [
        ("minimize", -5..=4, true),
        ("maximize", 0..=6, true),
        // The sum could be better than the variable may be.
        ("minimize", -2..=6, false),
    ] {
        let mut domains = vec![vec![-1, 0, 1]; 3];
        domains.push(total.collect());
        let (instance, _) = check(&domains, sum, &format!("<{goal}>x[3]</{goal}>"), |x| {
            (2 * x[0] + 3 * x[1] + x[2].abs() == x[3]).then_some(x[3])
        });
        let mut arities = instance
            .problem()
            .constraints()
            .iter()
            .map(|each| each.scope().len());
        assert_eq!(arities.all(|arity| arity == 1), is_replaced);
    }
}

#[test]
fn objectives_of_every_type() {
    type Total = fn(&[i64]) -> i64;
    let objectives: [(&str, Total); 6] = [
        ("type='sum'>x[] x[0]", |x| 2 * x[0] + x[1] + x[2]),
        (
            "type='sum'><list>ne(x[0],x[1]) x[2]</list><coeffs>5 x[1]</coeffs>",
            |x| 5 * i64::from(x[0] != x[1]) + x[2] * x[1],
        ),
        ("type='product'>x[]", |x| x.iter().product()),
        ("type='minimum'>x[]", |x| x[0].min(x[1]).min(x[2])),
        (
            "type='maximum'><list>x[0..1]</list><coeffs>-2 3</coeffs>",
            |x| (-2 * x[0]).max(3 * x[1]),
        ),
        ("type='nValues'>x[]", |x| {
            (-1..=2).filter(|value| x.contains(value)).count() as i64
        }),
    ];
    for (objective, total) in objectives {
        let objective = format!("<maximize {objective}</maximize>");
        check(&vec![vec![-1, 0, 2]; 3], "", &objective, |x| Some(total(x)));
    }
}
