//! The questions on a problem whose cost variables are variables again, against enumeration of the file.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use fastrand::Rng;
use wstr::format::{Expansion, Instance};
use wstr::{ErrorKind, FORBIDDEN, Network, Observer, Outcome, SolveOptions, Status, Value};

use super::costs::Table;
use super::{array, file, joined, written};
use crate::support::{assignments, price, read};

const TERMS: usize = 4;

/// Tables over `x[0..3]`, and a sum. If there is an `x[4]`, it equals the sum and is the objective.
struct Model {
    domains: Vec<Vec<i64>>,
    tables: Vec<Table>,
    weights: Vec<i64>,
    /// The weight of a further term, the distance between `x[0]` and `x[1]`.
    distance_weight: i64,
    maximises: bool,
}

impl Model {
    fn random(random: &mut Rng) -> Self {
        let mut domain = |_| (-1..=2).filter(|&it| it == 1 || random.bool()).collect();
        let mut domains: Vec<Vec<i64>> = (0..TERMS).map(&mut domain).collect();
        let maximises = random.bool();
        if random.bool() {
            // The dear end may cut off some sums.
            let end = random.i64(-2..8);
            domains.push(if maximises { -end..=22 } else { -22..=end }.collect());
        }
        let tables = (0..random.usize(1..=2)).map(|_| Table::random(random, TERMS));
        Self {
            domains,
            tables: tables.collect(),
            weights: (0..TERMS).map(|_| random.i64(-2..=2)).collect(),
            distance_weight: random.i64(-2..=2) / 2,
            maximises,
        }
    }

    fn text(&self) -> String {
        let named = |(number, table): (usize, &Table)| {
            (table.text()).replacen('>', &format!(" id='t{number}'>"), 1)
        };
        let mut constraints = joined(self.tables.iter().enumerate().map(named), "");
        let (weights, last) = (joined(&self.weights, " "), self.distance_weight);
        let sum = format!("<list>x[0..3] dist(x[0],x[1])</list><coeffs>{weights} {last}</coeffs>");
        let goal = if self.maximises {
            "maximize"
        } else {
            "minimize"
        };
        let objective = if self.domains.len() > TERMS {
            constraints += &format!("<sum id='sum'>{sum}<condition>(eq,x[4])</condition></sum>");
            format!("<{goal}>x[4]</{goal}>")
        } else {
            format!("<{goal} id='sum' type='sum'>{sum}</{goal}>")
        };
        file(&array(&self.domains), &constraints, &objective)
    }

    /// Each assignment that the constraints with these ids allow, and its total.
    fn solutions(&self, is_used: impl Fn(&str) -> bool) -> BTreeMap<Vec<i64>, i64> {
        let sizes: Vec<_> = self.domains.iter().map(|it| it.len() as u32).collect();
        let tables = self.tables.iter().enumerate();
        let tables: Vec<_> = tables.filter(|it| is_used(&format!("t{}", it.0))).collect();
        let has_sum = is_used("sum");
        let solutions = assignments(&sizes).into_iter().filter_map(|places| {
            let values = places.iter().zip(&self.domains);
            let x: Vec<_> = values.map(|(&place, all)| all[place as usize]).collect();
            let sum: i64 = self.weights.iter().zip(&x).map(|(a, b)| a * b).sum();
            let sum = sum + self.distance_weight * (x[0] - x[1]).abs();
            let is_tied = !has_sum || x.get(TERMS).is_none_or(|&total| total == sum);
            (is_tied && tables.iter().all(|it| it.1.holds(&x))).then_some((x, sum))
        });
        solutions.collect()
    }

    fn best(&self, totals: impl Iterator<Item = i64>) -> Option<i64> {
        if self.maximises {
            totals.max()
        } else {
            totals.min()
        }
    }
}

/// The cell of `x` that a name stands for. A partial sum has none.
fn cell(name: impl ToString) -> Option<usize> {
    let name = name.to_string();
    name.strip_prefix("x[")?.strip_suffix(']')?.parse().ok()
}

fn integer(name: impl ToString) -> i64 {
    name.to_string().parse().unwrap()
}

/// The values of `x` in a solution.
fn values(instance: &Instance, solution: &[Value]) -> Vec<i64> {
    let mut values = BTreeMap::new();
    for (variable, &value) in (0..).zip(solution) {
        let value = integer(instance.value_name(variable, value).unwrap());
        values.extend(cell(instance.variable_name(variable).unwrap()).zip(Some(value)));
    }
    let costs = instance.cost_variable_values(solution).unwrap();
    for (number, value) in costs.into_iter().enumerate() {
        values.extend(cell(instance.cost_variable_name(number).unwrap()).zip(Some(value)));
    }
    values.into_values().collect()
}

fn listed(instance: &Instance) -> Vec<Vec<Value>> {
    struct Listing(Vec<Vec<Value>>);
    impl Observer for Listing {
        fn ranked(&mut self, next: &Outcome) -> ControlFlow<()> {
            self.0.extend(next.solution.clone());
            ControlFlow::Continue(())
        }
    }
    let (mut listing, options) = (Listing(Vec::new()), SolveOptions::default());
    wstr::enumerate_with(instance.problem(), &options, None, &mut listing).unwrap();
    listing.0
}

fn check_listing(model: &Model, instance: &Instance) {
    let found = listed(instance).into_iter().map(|solution| {
        let total = integer(price(instance, &solution).unwrap());
        (values(instance, &solution), total)
    });
    let mut found: Vec<_> = found.collect();
    assert!(found.is_sorted_by_key(|it| if model.maximises { -it.1 } else { it.1 }));
    found.sort();
    assert_eq!(found, Vec::from_iter(model.solutions(|_| true)));
}

fn check_marginals(model: &Model, whole: &Instance) {
    let solutions = model.solutions(|_| true);
    let found = wstr::marginals(whole.problem(), &SolveOptions::default()).unwrap();
    for (place, domain) in model.domains.iter().enumerate() {
        let variable = whole.find_variable(&format!("x[{place}]")).unwrap();
        for &wanted in domain {
            let value = whole.find_value(variable, &wanted.to_string()).unwrap();
            let cost = found.costs(variable).unwrap()[value as usize];
            let holders = solutions.iter().filter(|it| it.0[place] == wanted);
            assert_eq!(
                (cost != FORBIDDEN).then(|| integer(whole.amount(cost))),
                model.best(holders.map(|it| *it.1)),
                "x[{place}]={wanted}"
            );
        }
    }
}

/// Fixes two variables. Returns whether that leaves something to explain.
fn check_choices(model: &Model, whole: &Instance, random: &mut Rng) -> bool {
    let options = SolveOptions::default();
    let mut network =
        Network::from_problem(whole.problem(), options.method, options.kernel).unwrap();
    let (mut solutions, last) = (model.solutions(|_| true), model.domains.len() - 1);
    for place in [random.usize(..last), last] {
        let near = model.domains[place].iter().filter(|it| it.abs() < 4);
        let wanted = *random.choice(Vec::from_iter(near)).unwrap();
        let variable = whole.find_variable(&format!("x[{place}]")).unwrap();
        let value = whole.find_value(variable, &wanted.to_string()).unwrap();
        network.assign(variable, value).unwrap();
        solutions.retain(|x, _| x[place] == wanted);
    }
    let outcome = wstr::solve(&network.remaining_problem().unwrap(), &options).unwrap();
    let optimum = outcome.cost.map(|cost| integer(whole.amount(cost)));
    assert_eq!(optimum, model.best(solutions.values().copied()));
    let found = wstr::explain(&network, &options).unwrap();
    assert_eq!(
        found.outcome.status == Status::Infeasible,
        optimum.is_none()
    );
    if optimum.is_none() {
        let name = |&number: &usize| whole.constraint_name(number).unwrap().to_string();
        let blamed: Vec<_> = found.constraints.iter().map(name).collect();
        assert!(blamed.iter().all(|id| ["t0", "t1", "sum"].contains(&&**id)));
        // The bound comes from the domain of the objective's variable.
        let is_used =
            |id: &str| blamed.iter().any(|it| it == id) || id == "sum" && found.needs_bound;
        let mut left = model.solutions(is_used);
        for choice in &found.decisions {
            let place = cell(whole.variable_name(choice.variable).unwrap()).unwrap();
            let wanted = integer(whole.value_name(choice.variable, choice.value).unwrap());
            left.retain(|x, _| x[place] == wanted);
        }
        assert!(left.is_empty(), "{blamed:?} {found:?}");
    }
    optimum.is_none()
}

fn check_starts(model: &Model, compact: &Instance, expanded: &Instance) {
    for x in model.solutions(|_| true).into_keys().step_by(5) {
        let pairs = x.iter().enumerate();
        let text = joined(
            pairs.map(|(place, value)| format!("x[{place}]={value}")),
            " ",
        );
        let given = compact.read_solution(text.as_bytes(), "s").unwrap();
        let start = expanded.expand_solution(&given).unwrap().unwrap();
        assert_eq!(values(expanded, &start), x);
        let printed = expanded.instantiation(&start, false).unwrap();
        let reread = |instance: &Instance| instance.read_solution(printed.as_bytes(), "s").unwrap();
        assert_eq!(
            (reread(expanded).assignment, reread(compact).price),
            (start, given.price)
        );
    }
}

/// Names the file if a check fails.
struct Witness(String);

impl Drop for Witness {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0);
        }
    }
}

#[test]
fn seeded_files_answer_each_question_for_all_their_variables() {
    let (mut lost, mut totals, mut explained) = (0, 0, 0);
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let model = Model::random(random);
        let witness = Witness(model.text());
        let compact = read("m.xml", &witness.0);
        let terms = compact.expand(Expansion::Terms).unwrap();
        let terms = terms.as_ref().unwrap_or(&compact);
        // Expanding in one step or in two makes no difference.
        let source = if seed % 2 == 0 { &compact } else { terms };
        let whole = source.expand(Expansion::All).unwrap();
        let whole = whole.as_ref().unwrap_or(source);
        assert_eq!(whole.cost_variable_count(), 0);
        for expanded in [terms, whole] {
            check_listing(&model, expanded);
            check_starts(&model, &compact, expanded);
        }
        assert_eq!(listed(&written(whole)).len(), listed(whole).len());
        check_marginals(&model, whole);
        explained += usize::from(check_choices(&model, whole, random));
        lost += usize::from(listed(&compact).len() < listed(terms).len());
        totals += usize::from(compact.objective_variable().is_some());
    }
    assert!(
        lost > 30 && totals > 100 && explained > 50,
        "{lost} {totals} {explained}"
    );
}

fn priced_by(rows: &str) -> Instance {
    let variables = "<var id='c'>-9000000000..+infinity</var><var id='a'>0..2</var>";
    let table = format!("<extension><list>c a</list><supports>{rows}</supports></extension>");
    read("m", file(variables, &table, "<minimize>c</minimize>"))
}

#[test]
fn a_vast_domain_keeps_the_listed_values_and_those_asked_for() {
    let compact = priced_by("(8000000000,*)(-7,1)(5,1)(-9000000001,2)");
    let refusal = compact.find_variable("c").unwrap_err().to_string();
    assert!(refusal.contains("has become a cost"), "{refusal}");
    let whole = compact.expand(Expansion::Terms).unwrap().unwrap();
    assert_eq!(whole.problem().domain_sizes(), [3, 3]);
    assert_eq!(listed(&whole).len(), 5);
    let refusal = whole.find_value(1, "6").unwrap_err().to_string();
    assert!(
        refusal.contains("no solution gives c the value 6"),
        "{refusal}"
    );
    let wider = compact
        .expand_keeping(Expansion::Terms, &[6])
        .unwrap()
        .unwrap();
    assert_eq!(price(&wider, &[1, wider.find_value(1, "6").unwrap()]), None);
}

#[test]
fn what_cannot_be_listed_is_refused_by_name() {
    let starred = priced_by("(*,1)").expand(Expansion::Terms).unwrap_err();
    assert!(starred.kind() == ErrorKind::Limit && starred.to_string().contains("`c`"));
    let variables = "<array id='x' size='[3]'>0..9999</array><var id='z'>0..99999</var>";
    let sum = "<sum><list>x[]</list><condition>(eq,z)</condition></sum>";
    let long = read("m", file(variables, sum, "<minimize>z</minimize>"));
    assert!(long.expand(Expansion::Terms).unwrap().is_none());
    let error = long.expand(Expansion::All).unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.to_string().contains("`z` equals"));
}

#[test]
fn a_constraint_goes_by_the_nearest_id() {
    let constraints = "<intension>lt(x[0],x[1])</intension>\
        <block id='outer'><block><intension id='own'>ne(x[0],1)</intension>\
        <intension>ne(x[1],1)</intension></block>\
        <group id='rows'><intension>lt(%0,%1)</intension><args>x[0..1]</args><args>x[1..2]</args></group>\
        <slide id='steps'><list>x[0..1]</list><intension>le(%0,%1)</intension></slide></block>\
        <intension>ne(x[2],1)</intension>";
    let variables = "<array id='x' size='[3]'>0..2</array>";
    let instance = read(
        "m",
        file(
            variables,
            constraints,
            "<minimize id='goal'>x[0]</minimize>",
        ),
    );
    let count = instance.problem().constraints().len();
    let names = (0..count).map(|number| instance.constraint_name(number).unwrap());
    assert_eq!(joined(names, " "), "f0 own outer rows rows steps f6 goal");
}
