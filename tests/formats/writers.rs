//! What is written is read again with the same meaning, or else the write is refused and leaves nothing.

use fastrand::Rng;
use wstr::format::limits::{MAX_DECOMPRESSED_SIZE, MAX_TOKEN_LENGTH};
use wstr::format::{Builder, Format, Instance};
use wstr::{ErrorKind, FORBIDDEN, Problem, Table, WILDCARD};

use crate::support::{assignments, folder, odd_name, price, read};

const FORMATS: [Format; 3] = [Format::Wcsp, Format::Cfn, Format::Xcsp3];

fn name(random: &mut Rng, is_tame: bool) -> String {
    match random.u8(..20) {
        _ if is_tame => format!("n{}", random.u16(..)),
        0 => "n".repeat(MAX_TOKEN_LENGTH - 20 + random.usize(..22)),
        _ => odd_name(random),
    }
}

/// From 0 up, and near the ends of 32 and 64 bits if `is_extreme`.
fn cost(random: &mut Rng, is_extreme: bool) -> i64 {
    let near = [
        1 << 31,
        512_409_557_603_043_100,
        1 << 61,
        1 << 62,
        FORBIDDEN - 3,
    ];
    match random.usize(..10) {
        0 => FORBIDDEN,
        pick @ 1..=5 if is_extreme => near[pick - 1] + random.i64(-2..=2),
        _ => random.i64(..) & 7,
    }
}

/// Any scope, with repeats or empty, and rows over it that may have wildcards or be the same.
fn rows(random: &mut Rng, sizes: &[u32]) -> (Vec<u32>, Vec<u32>, usize) {
    let arity = random.usize(..=4 * sizes.len().min(1));
    let scope: Vec<_> = (0..arity)
        .map(|_| random.u32(..sizes.len() as u32))
        .collect();
    let (count, has_wildcards) = (random.usize(..5), random.bool());
    let cell = |&variable: &u32| match has_wildcards && random.u8(..3) == 0 {
        true => WILDCARD,
        false => random.u32(..sizes[variable as usize]),
    };
    let tuples = scope.iter().cycle().take(arity * count).map(cell).collect();
    (scope, tuples, count)
}

/// The builder refuses some of its calls, such as a name that is taken. Those change nothing.
fn built(random: &mut Rng) -> Option<Instance> {
    let (is_tame, is_extreme) = (random.u8(..3) == 0, random.bool());
    let start = [Builder::minimising, Builder::maximising][random.usize(..2)];
    let mut builder = start(&name(random, is_tame), [0, 2, 18][random.usize(..3)]).unwrap();
    let amount = |random: &mut Rng| match cost(random, is_extreme) {
        cost if cost != FORBIDDEN && random.bool() => -cost,
        cost => cost,
    };
    let mut sizes = Vec::new();
    for _ in 0..random.usize(..4) {
        let (variable, size, kind) = (name(random, is_tame), random.u32(1..=3), random.u8(..3));
        let integers = [i64::MIN, i64::MIN + 1, -1, 0, 1, 1 << 40, i64::MAX];
        let value = |_| match kind {
            0 => random.choice(integers).unwrap().to_string(),
            _ => name(random, is_tame),
        };
        let values: Vec<_> = (0..size).map(value).collect();
        let added = match kind {
            2 => builder.add_variable(&variable, size),
            _ => builder.add_variable_with_values(&variable, &values),
        };
        sizes.extend(added.ok().map(|_| size));
    }
    for _ in 0..random.usize(..5) {
        let (table, (scope, tuples, count)) = (name(random, is_tame), rows(random, &sizes));
        // Costs that are all near one amount make large totals out of small spans.
        let base = amount(random);
        let near = |random: &mut Rng| match random.u8(..4) {
            0 => amount(random),
            _ => base.saturating_add(random.i64(0..3)),
        };
        let amounts: Vec<_> = (0..count).map(|_| near(random)).collect();
        let added = builder.add_sparse(&table, &scope, &tuples, &amounts, near(random));
        for _ in 0..random.usize(..3) * usize::from(added.is_ok()) {
            builder.add_shared("", &scope, &table).unwrap();
        }
    }
    if random.bool() {
        builder.set_bound(amount(random));
    }
    builder.build().ok()
}

/// A problem's totals may saturate, which those of a builder never do.
fn plain(random: &mut Rng) -> Instance {
    let (mut problem, is_extreme) = (Problem::new(), random.u8(..4) > 0);
    for _ in 0..random.usize(..4) {
        problem.add_variable(random.u32(1..=3)).unwrap();
    }
    let sizes = problem.domain_sizes().to_vec();
    for _ in 0..random.usize(..5) {
        let (scope, tuples, count) = rows(random, &sizes);
        let shape: Vec<_> = scope.iter().map(|&it| sizes[it as usize]).collect();
        let costs: Vec<_> = (0..=count).map(|_| cost(random, is_extreme)).collect();
        let table = Table::with_wildcards(&shape, &tuples, &costs[1..], costs[0]).unwrap();
        for _ in 0..random.usize(1..3) {
            let number = problem.add_table(&table, &scope).unwrap();
            problem.set_enabled(number, random.u8(..8) > 0).unwrap();
        }
    }
    if random.bool() {
        problem.add_constant(cost(random, is_extreme)).unwrap();
    }
    if random.bool() {
        problem.set_upper_bound(cost(random, is_extreme)).unwrap();
    }
    problem.into()
}

/// For each assignment that is a solution, its total in the smallest unit.
fn totals(instance: &Instance, total: impl Fn(i64) -> String) -> Vec<Option<i128>> {
    let problem = instance.problem();
    let totals = assignments(problem.domain_sizes())
        .into_iter()
        .map(|assignment| {
            let cost = problem.cost(&assignment).unwrap();
            (cost < problem.upper_bound()).then(|| total(cost).replace('.', "").parse().unwrap())
        });
    totals.collect()
}

/// Returns whether the instance was written.
fn check_writer(instance: &Instance, format: Format, seed: u64) -> bool {
    let mut text = Vec::new();
    if let Err(error) = instance.write_to(&mut text, format) {
        let is_excused = format == Format::Xcsp3 && error.kind() == ErrorKind::Limit;
        assert!(
            is_excused && text.is_empty(),
            "seed {seed}, {format}: {error}"
        );
        return false;
    }
    let (copy, shown) = (read("copy", &text), String::from_utf8_lossy(&text));
    assert_eq!(
        (copy.format(), copy.warnings()),
        (format, &[][..]),
        "{shown}"
    );
    let losses = instance.losses(format).unwrap();
    let loses = |fragment| losses.iter().any(|loss| loss.contains(fragment));
    let mut expected = totals(instance, |cost| match format {
        Format::Wcsp => cost.to_string(),
        _ => instance.amount(cost).to_string(),
    });
    let mut found = totals(&copy, |cost| copy.amount(cost).to_string());
    if loses("rising order") {
        expected.sort_unstable();
        found.sort_unstable();
    }
    assert_eq!(found, expected, "seed {seed}\n{shown}");
    if format == Format::Cfn {
        serde_json::from_slice::<serde_json::Value>(&text).unwrap();
    }
    let names = |instance: &Instance| -> Vec<_> {
        let variables = 0..instance.problem().domain_sizes().len() as u32;
        variables
            .map(|it| instance.variable_name(it).unwrap().to_string())
            .collect()
    };
    let is_noted = loses("no names") || loses("variable's name");
    assert!(
        is_noted || names(&copy) == names(instance),
        "seed {seed}\n{shown}"
    );
    true
}

#[test]
fn odd_names_extreme_costs_and_odd_shapes_survive_or_are_refused() {
    let (mut written, mut refused) = (0, 0);
    for seed in 0..1500 {
        let random = &mut Rng::with_seed(seed);
        for instance in built(random).into_iter().chain([plain(random)]) {
            for format in FORMATS {
                match check_writer(&instance, format, seed) {
                    true => written += 1,
                    false => refused += 1,
                }
            }
        }
    }
    assert!(
        refused > 0 && written > 10 * refused,
        "{written}, {refused}"
    );
}

#[test]
fn a_constant_past_64_bits_is_read_from_cfn() {
    let mut builder = Builder::minimising("t", 0).unwrap();
    let scope = [builder.add_variable("x", 2).unwrap()];
    for _ in 0..3 {
        builder
            .add_dense("", &scope, &[-1 << 62, (-1 << 62) + 1])
            .unwrap();
    }
    let copy = read("m", builder.build().unwrap().to_bytes(Format::Cfn).unwrap());
    assert_eq!(price(&copy, &[1]).unwrap(), "-13835058055282163709");
}

#[track_caller]
fn check_refused_file(instance: &Instance, name: &str, cause: &str) {
    let folder = folder(name);
    let error = instance.write(folder.join(name), None).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Limit && error.to_string().contains(cause),
        "{error}"
    );
    assert_eq!(folder.read_dir().unwrap().count(), 0);
}

#[test]
fn domains_that_the_xcsp3_reader_refuses_are_not_written() {
    let mut problem = Problem::new();
    for _ in 0..4 {
        problem.add_variable(1 << 24).unwrap();
    }
    check_refused_file(&problem.into(), "wide.xml", "unfolded size");
}

#[test]
fn a_file_that_compresses_past_the_limit_is_not_written() {
    let mut builder = Builder::minimising("t", 0).unwrap();
    let scope = ["x", "y"].map(|name| builder.add_variable(name, 1).unwrap());
    builder.add_dense("first", &scope, &[1]).unwrap();
    // Each use of the table is written with the name of the last.
    for _ in 0..2 * MAX_DECOMPRESSED_SIZE as usize / MAX_TOKEN_LENGTH {
        builder.add_shared("", &scope, "first").unwrap();
    }
    let last = "n".repeat(MAX_TOKEN_LENGTH);
    builder.add_shared(&last, &scope, "first").unwrap();
    check_refused_file(
        &builder.build().unwrap(),
        "dull.cfn.gz",
        "decompressed size",
    );
}
