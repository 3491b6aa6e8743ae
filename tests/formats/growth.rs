//! Reading ten times the input allocates at most twenty times as often and as much, or is refused early.

#![allow(unsafe_code, reason = "an allocator that counts")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::fmt::Write;

use fastrand::Rng;
use wstr::{ErrorKind, Table, WILDCARD};

use crate::support::{assignments, price, read, refusal};

#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    calls: usize,
    bytes: usize,
}

thread_local! {
    static TALLY: Cell<Tally> = const { Cell::new(Tally { calls: 0, bytes: 0 }) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: it passes each call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Tally { calls, bytes } = TALLY.get();
        TALLY.set(Tally {
            calls: calls + 1,
            bytes: bytes + layout.size(),
        });
        // SAFETY: the caller's contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from `System` with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

/// All that `work` allocates on this thread, freed or not.
fn tallied<T>(work: impl FnOnce() -> T) -> (T, Tally) {
    TALLY.take();
    (work(), TALLY.take())
}

#[track_caller]
fn check_linear(text_of: impl Fn(usize) -> String) {
    let [small, large] = [1000, 10_000].map(|size| {
        let text = text_of(size);
        tallied(|| read("m", &text)).1
    });
    let is_linear = large.calls <= 20 * small.calls && large.bytes <= 20 * small.bytes;
    assert!(is_linear, "{small:?} {large:?}");
}

fn words(items: impl IntoIterator<Item: ToString>) -> String {
    items
        .into_iter()
        .map(|item| item.to_string() + " ")
        .collect()
}

fn binary_tables(variables: usize, scopes: impl Iterator<Item = [usize; 2]>) -> String {
    let tables: Vec<_> = scopes
        .map(|[x, y]| format!("2 {x} {y} 0 2 0 1 5 2 2 3"))
        .collect();
    let sizes = "3 ".repeat(variables);
    format!(
        "m {variables} 3 {} 999999 {sizes} {}",
        tables.len(),
        words(tables)
    )
}

#[test]
fn many_small_tables() {
    check_linear(|size| binary_tables(size, (1..size).map(|leaf| [0, leaf])));
    check_linear(|size| binary_tables(2, (0..size).map(|_| [0, 1])));
    check_linear(|size| {
        let edges = (0..size).flat_map(|cell| [[cell, cell + 1], [cell, cell + size.isqrt()]]);
        binary_tables(size, edges.filter(|edge| edge[1] < size))
    });
}

#[test]
fn one_very_wide_table() {
    for default in [0, 999] {
        check_linear(|size| {
            let mut random = Rng::with_seed(1);
            let rows = words((0..20).map(|_| words((0..size).map(|_| random.u8(..2))) + "7"));
            let (sizes, scope) = ("2 ".repeat(size), words(0..size));
            format!("m {size} 2 1 999 {sizes} {size} {scope} {default} 20 {rows}")
        });
    }
}

/// A table of `size` rows on as many scopes, whose first 14 variables `head` gives. Those columns hold
/// the same value in each row, but for so many `odd_rows`.
fn repeats(size: usize, odd_rows: usize, head: impl Fn(&mut Rng) -> String) -> String {
    let (random, sizes) = (&mut Rng::with_seed(1), "4 ".repeat(24 + size));
    let mut text = format!("m {} 4 {} 999999 {sizes}", 24 + size, size + 1);
    writeln!(text, "-24 {} 9 {size}", words(0..24)).unwrap();
    for row in 0..size {
        let common = random.u8(..4);
        let is_free = |column| column >= 14 || row < odd_rows;
        let cells = (0..24).map(|column| {
            if is_free(column) {
                random.u8(..4)
            } else {
                common
            }
        });
        writeln!(text, "{} {}", words(cells), row % 9).unwrap();
    }
    for scope in 0..size {
        writeln!(
            text,
            "24 {} {} {} 9 -1",
            head(random),
            words(14..23),
            24 + scope
        )
        .unwrap();
    }
    text
}

fn any_head(random: &mut Rng) -> String {
    words((0..14).map(|_| random.u8(..5)))
}

#[test]
fn a_shared_table_on_scopes_that_repeat_variables() {
    check_linear(|size| repeats(size, 0, |_| "0 0 ".to_owned() + &words(2..14)));
    check_linear(|size| repeats(size, 0, any_head));
}

/// One relation of `size` rows on as many scopes. Each variable has 0..199 and what `extra` gives.
fn relation(size: usize, extra: impl Fn(usize) -> String) -> String {
    let each = |item: &dyn Fn(usize) -> String| words((0..size).map(item));
    let domains = each(&|it| format!("<domain name='d{it}'>0..199 {}</domain>", extra(it)));
    let variables = each(&|it| format!("<variable name='v{it}' domain='d{it}'/>"));
    let rows = each(&|row| format!("{}:{} {}|", row % 5, row / 200, row % 200));
    let constraints = each(&|it| {
        format!(
            "<constraint scope='v{it} v{}' reference='r'/>",
            (it + 1) % size
        )
    });
    format!(
        "<instance><domains>{domains}</domains><variables>{variables}</variables><relations>\
         <relation name='r' arity='2' semantics='soft' defaultCost='5'>{rows}</relation></relations>\
         <constraints maximalCost='999999'>{constraints}</constraints></instance>"
    )
}

#[test]
fn a_relation_over_many_domains() {
    check_linear(|size| relation(size, |variable| (1000 + variable).to_string()));
}

#[test]
fn a_dense_table_over_many_variables_of_one_value() {
    let cfn = |size: usize| {
        let (fixed, scope, costs) = ("1 ".repeat(size), words(0..=size), words(0..size));
        format!(
            "{{{{m <999999}} {{{size} {fixed}}} {{f {{[{scope}] [{costs}]}} {{[{scope}] f}}}}}}"
        )
    };
    let uai = |size: usize| {
        let (count, fixed, scope) = (size + 1, "1 ".repeat(size), words(0..=size));
        let entries = words((0..size).map(|value| if value == 7 { 1 } else { 0 }));
        format!("BAYES {count} {size} {fixed} 1 {count} {scope} {size} {entries}")
    };
    check_linear(cfn);
    check_linear(uai);
    let mut assignment = [0; 301];
    assert_eq!(price(&read("m", uai(300)), &assignment), None);
    assignment[0] = 7;
    assert_eq!(price(&read("m", cfn(300)), &assignment).unwrap(), "14");
    assert_eq!(
        price(&read("m", uai(300)), &assignment).unwrap(),
        "0.000000000"
    );
}

#[test]
fn json_with_its_keys_sorted() {
    check_linear(|size| {
        let function = |it| format!(r#""f{it}": {{"costs": [1, 2], "scope": ["x"]}}"#);
        let functions = (0..size).map(function).collect::<Vec<_>>().join(",\n");
        format!(
            r#"{{"functions": {{{functions}}}, "problem": {{"mustbe": "<9"}}, "variables": {{"x": 2}}}}"#
        )
    });
}

#[test]
fn copies_past_the_limit_are_refused_before_they_are_made() {
    let of_own_size = relation(16_000, |variable| format!("200..{}", 200 + variable));
    for text in [repeats(16_000, 20, any_head), of_own_size] {
        let (error, tally) = tallied(|| refusal("m", &text));
        let names_it = error.to_string().contains("copies of shared tables");
        assert!(error.kind() == ErrorKind::Limit && names_it, "{error}");
        assert!(tally.bytes < 1 << 29, "{tally:?}");
    }
}

#[test]
fn scopes_that_share_a_merged_table_keep_their_costs() {
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        // Some columns are copies of others.
        let sources = [(); 5].map(|()| random.usize(..3));
        let cells = [0, 1, 2, WILDCARD];
        let kinds = random.usize(3..=4);
        let rows = (0..6).flat_map(|_| {
            let row = [(); 3].map(|()| cells[random.usize(..kinds)]);
            sources.map(|source| row[source])
        });
        let table =
            Table::with_wildcards(&[3; 5], &rows.collect::<Vec<_>>(), &[0, 1, 2, 4, 5, 6], 3);
        let (table, mut in_use) = (table.unwrap(), Vec::new());
        for _ in 0..20 {
            let scope = [(); 5].map(|()| random.u32(..3));
            let (merged, variables) = table.merge_repeated(&scope).unwrap();
            for assignment in assignments(&[3; 3]) {
                let tuple = |scope: &[u32]| -> Vec<_> {
                    scope.iter().map(|&it| assignment[it as usize]).collect()
                };
                assert_eq!(
                    merged.cost(&tuple(&variables)),
                    table.cost(&tuple(&scope)),
                    "seed {seed}"
                );
            }
            in_use.extend(random.bool().then_some(merged));
        }
    }
}

#[test]
fn scopes_that_share_a_relation_keep_their_costs() {
    let mut shared = 0;
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let mut domain = || {
            let mut integers = [0, 1, 2, random.i32(3..6), random.i32(-3..0)];
            integers.swap(random.usize(..5), random.usize(2..5));
            integers[..3].to_vec()
        };
        let domains = [(); 4].map(|()| domain());
        let rows = [(); 4].map(|()| [random.i32(-1..4), random.i32(0..3)]);
        let mut text = "<instance><domains>".to_owned();
        for (number, integers) in domains.iter().enumerate() {
            write!(
                text,
                "<domain name='d{number}'>{}</domain>",
                words(integers)
            )
            .unwrap();
        }
        let variables = words((0..4).map(|it| format!("<variable name='v{it}' domain='d{it}'/>")));
        let listed = words((0..4).map(|row| format!("{row}:{}|", words(rows[row]))));
        let uses = words((1..4).map(|it| format!("<constraint scope='v{it} v0' reference='r'/>")));
        write!(
            text,
            "</domains><variables>{variables}</variables><relations><relation name='r' arity='2' \
             semantics='soft' defaultCost='9'>{listed}</relation></relations>\
             <constraints maximalCost='99'>{uses}</constraints></instance>"
        )
        .unwrap();
        let instance = read("m", &text);
        for assignment in assignments(&[3; 4]) {
            let integer = |variable: usize| domains[variable][assignment[variable] as usize];
            let cost = |it| {
                rows.iter()
                    .rposition(|row| *row == [integer(it), integer(0)])
            };
            let total: usize = (1..4).map(|it| cost(it).unwrap_or(9)).sum();
            assert_eq!(
                price(&instance, &assignment),
                Some(total.to_string()),
                "{text}"
            );
        }
        let identity = |number: usize| instance.problem().constraints()[number].table().identity();
        shared += usize::from(identity(0) == identity(1) && domains[1] != domains[2]);
    }
    assert!(shared > 10, "{shared}");
}
