//! Each constraint of XCSP3-core against its definition.

use std::collections::BTreeSet;

use super::holds;

/// `<name>` with these children.
fn xml(name: &str, children: &[(&str, &str)]) -> String {
    let element =
        |head: &str, text: &str| format!("<{head}>{text}</{}>", head.split(' ').next().unwrap());
    let children: String = children
        .iter()
        .map(|(head, text)| element(head, text))
        .collect();
    element(name, &children)
}

fn distinct<T: Ord>(items: impl IntoIterator<Item = T> + Clone) -> bool {
    items.clone().into_iter().count() == BTreeSet::from_iter(items).len()
}

fn count(values: &[i64], value: i64) -> i64 {
    values.iter().filter(|&&own| own == value).count() as i64
}

fn at(values: &[i64], index: i64) -> Option<i64> {
    values.get(usize::try_from(index).ok()?).copied()
}

#[test]
fn differences_and_equalities() {
    holds(3, 0..=3, "<allDifferent>x[]</allDifferent>", |x| {
        distinct(x)
    });
    holds(
        3,
        0..=3,
        "<allDifferent>x[0] add(x[1],1) sub(x[2],x[0])</allDifferent>",
        |x| distinct([x[0], x[1] + 1, x[2] - x[0]]),
    );
    holds(
        4,
        0..=2,
        &xml("allDifferent", &[("list", "x[]"), ("except", "0")]),
        |x| distinct(x.iter().filter(|&&value| value != 0)),
    );
    let lists = [
        ("list", "x[0..1]"),
        ("list", "x[2..3]"),
        ("list", "x[4..5]"),
        ("except", "(0,0)(1,0)"),
    ];
    holds(6, 0..=1, &xml("allDifferent", &lists[..3]), |x| {
        distinct(x.chunks(2))
    });
    holds(6, 0..=1, &xml("allDifferent", &lists), |x| {
        distinct(x.chunks(2).filter(|list| list[1] != 0))
    });
    holds(
        4,
        0..=2,
        &xml("allDifferent", &[("matrix", "(x[0],x[1])(x[2],x[3])")]),
        |x| x[0] != x[1] && x[2] != x[3] && x[0] != x[2] && x[1] != x[3],
    );
    holds(3, 0..=2, "<allEqual>x[]</allEqual>", |x| {
        count(x, x[0]) == 3
    });
    holds(
        3,
        0..=2,
        &xml("allEqual", &[("list", "x[]"), ("except", "0")]),
        |x| count(x, 1) * count(x, 2) == 0,
    );
    holds(
        4,
        0..=2,
        &xml("instantiation", &[("list", "x[]"), ("values", "1x2 * 0")]),
        |x| matches!(x, [1, 1, _, 0]),
    );
    holds(3, 0..=1, "<clause>x[0] not(x[1]) x[2]</clause>", |x| {
        x != [0, 1, 0]
    });
}

#[test]
fn orders() {
    holds(
        3,
        0..=3,
        &xml("ordered", &[("list", "x[]"), ("operator", "gt")]),
        |x| x[0] > x[1] && x[1] > x[2],
    );
    holds(3, 0..=2, "<ordered case='increasing'>x[]</ordered>", |x| {
        x.is_sorted()
    });
    holds(
        4,
        0..=3,
        &xml(
            "ordered",
            &[
                ("list", "x[0..2]"),
                ("lengths", "2 x[3]"),
                ("operator", "le"),
            ],
        ),
        |x| x[0] + 2 <= x[1] && x[1] + x[3] <= x[2],
    );
    let lex = |operator| {
        xml(
            "lex",
            &[
                ("list", "x[0..2]"),
                ("list", "x[3..5]"),
                ("operator", operator),
            ],
        )
    };
    holds(6, 0..=1, &lex("lt"), |x| x[..3] < x[3..]);
    holds(6, 0..=1, &lex("ge"), |x| x[..3] >= x[3..]);
    holds(
        4,
        0..=2,
        &xml(
            "lex",
            &[("matrix", "(x[0],x[1])(x[2],x[3])"), ("operator", "le")],
        ),
        |x| x[..2] <= x[2..] && [x[0], x[2]] <= [x[1], x[3]],
    );
    let precedes = |x: &[i64], first, second| {
        let place = |value| x.iter().position(|&own| own == value);
        place(second).is_none_or(|later| place(first).is_some_and(|earlier| earlier < later))
    };
    holds(4, 0..=2, "<precedence>x[]</precedence>", |x| {
        precedes(x, 0, 1) && precedes(x, 1, 2)
    });
    holds(
        4,
        0..=2,
        &xml(
            "precedence",
            &[("list", "x[]"), ("values covered='true'", "2 0")],
        ),
        |x| precedes(x, 2, 0) && x.contains(&0),
    );
}

#[test]
fn sums_and_counts_under_every_condition() {
    type Meets = fn(i64, i64) -> bool;
    let conditions: [(&str, Meets); 14] = [
        ("(lt,2)", |n, _| n < 2),
        ("(le,0)", |n, _| n <= 0),
        ("(le,1)", |n, _| n <= 1),
        ("(ge,1)", |n, _| n >= 1),
        ("(gt,1)", |n, _| n > 1),
        ("(eq,0)", |n, _| n == 0),
        ("(eq,1)", |n, _| n == 1),
        ("(ne,0)", |n, _| n != 0),
        ("( eq , x[3] )", |n, last| n == last),
        ("(ge,x[3])", |n, last| n >= last),
        ("(in,1..2)", |n, _| (1..=2).contains(&n)),
        ("(notin,1..2)", |n, _| !(1..=2).contains(&n)),
        ("(in,{0,2})", |n, _| n == 0 || n == 2),
        ("(notin,set(0,2))", |n, _| n != 0 && n != 2),
    ];
    for (condition, meets) in conditions {
        let of = |name, more: &[(&str, &str)]| {
            xml(
                name,
                &[&[("list", "x[0..2]")], more, &[("condition", condition)]].concat(),
            )
        };
        let check = |text: String, total: fn(&[i64]) -> i64| {
            holds(4, -1..=2, &text, |x| meets(total(&x[..3]), x[3]));
        };
        check(of("sum", &[]), |x| x.iter().sum());
        check(of("sum", &[("coeffs", "-2 x[0] 3")]), |x| {
            -2 * x[0] + x[0] * x[1] + 3 * x[2]
        });
        check(of("count", &[("values", "0 2")]), |x| {
            count(x, 0) + count(x, 2)
        });
        check(of("nValues", &[("except", "1")]), |x| {
            (-1..=2).filter(|&v| v != 1 && x.contains(&v)).count() as i64
        });
        check(of("minimum", &[]), |x| *x.iter().min().unwrap());
        check(of("maximum", &[]), |x| *x.iter().max().unwrap());
        let first = of("maximumArg", &[]).replacen('>', " rank='first'>", 1);
        check(first, |x| {
            x.iter()
                .position(|own| Some(own) == x.iter().max())
                .unwrap() as i64
        });
        let last = of("minimumArg", &[]).replacen('>', " rank='last'>", 1);
        check(last, |x| {
            x.iter()
                .rposition(|own| Some(own) == x.iter().min())
                .unwrap() as i64
        });
    }
    let cardinality = |values| {
        xml(
            "cardinality",
            &[
                ("list", "x[0..3]"),
                (values, "0 1 2"),
                ("occurs", "0..1 x[4] 1..2"),
            ],
        )
    };
    let counts = |x: &[i64]| {
        count(&x[..4], 0) <= 1 && count(&x[..4], 1) == x[4] && matches!(count(&x[..4], 2), 1 | 2)
    };
    holds(5, 0..=3, &cardinality("values"), counts);
    holds(5, 0..=3, &cardinality("values closed='true'"), |x| {
        counts(x) && !x[..4].contains(&3)
    });
}

#[test]
fn elements_and_channels() {
    holds(
        4,
        0..=3,
        &xml(
            "element",
            &[
                ("list startIndex='1'", "x[0] 2 x[1]"),
                ("index", "x[2]"),
                ("value", "x[3]"),
            ],
        ),
        |x| at(&[x[0], 2, x[1]], x[2] - 1) == Some(x[3]),
    );
    holds(
        3,
        -1..=2,
        &xml(
            "element",
            &[
                ("list", "x[0..1]"),
                ("index", "x[2]"),
                ("condition", "(notin,0..1)"),
            ],
        ),
        |x| matches!(at(&x[..2], x[2]), Some(-1 | 2)),
    );
    holds(
        4,
        0..=2,
        &xml(
            "element",
            &[
                ("list", "x[0..2]"),
                ("index rank='last'", "x[3]"),
                ("value", "1"),
            ],
        ),
        |x| x[..3].iter().rposition(|&value| value == 1) == Some(x[3] as usize),
    );
    holds(
        3,
        0..=2,
        &xml("element", &[("list", "x[0..1]"), ("value", "x[2]")]),
        |x| x[..2].contains(&x[2]),
    );
    let matrix = [
        ("matrix startColIndex='1'", "(3,0,1)(2,2,x[3])"),
        ("index", "x[0] x[1]"),
        ("value", "x[2]"),
    ];
    holds(4, 0..=3, &xml("element", &matrix), |x| {
        let rows = [[3, 0, 1], [2, 2, x[3]]];
        rows.get(x[0] as usize).and_then(|row| at(row, x[1] - 1)) == Some(x[2])
    });
    let maps_back = |from: &[i64], to: &[i64], start| {
        (start..)
            .zip(from)
            .all(|(place, &value)| at(to, value) == Some(place))
    };
    holds(3, 0..=3, "<channel>x[]</channel>", |x| maps_back(x, x, 0));
    holds(
        4,
        0..=2,
        &xml(
            "channel",
            &[("list startIndex='1'", "x[0..1]"), ("list", "x[2..3]")],
        ),
        |x| maps_back(&x[..2], &x[2..], 1),
    );
    holds(
        5,
        0..=2,
        &xml("channel", &[("list", "x[0..1]"), ("list", "x[2..4]")]),
        |x| maps_back(&x[..2], &x[2..], 0),
    );
    holds(
        3,
        0..=2,
        &xml("channel", &[("list", "x[0..1]"), ("value", "x[2]")]),
        |x| count(&x[..2], 1) == 1 && at(&x[..2], x[2]) == Some(1),
    );
}

#[test]
fn circuits() {
    let size = |x: &[i64]| {
        let moving: Vec<_> = (0..4).filter(|&place| x[place as usize] != place).collect();
        let mut tour = vec![*moving.first()?];
        for _ in 0..moving.len() {
            tour.push(at(&x[..4], *tour.last()?)?);
        }
        (tour.pop() == Some(moving[0]) && distinct(&tour)).then_some(tour.len() as i64)
    };
    holds(4, 0..=4, "<circuit>x[]</circuit>", |x| size(x).is_some());
    holds(
        5,
        0..=3,
        &xml("circuit", &[("list", "x[0..3]"), ("size", "x[4]")]),
        |x| size(x) == Some(x[4]),
    );
}

#[test]
fn languages() {
    let transitions = "(a,0,a)(a,1,a)(a,2,a) (a,1,b)(b,{0,2},c)(c,0,c)";
    let regular = [
        ("list", "x[]"),
        ("transitions", transitions),
        ("start", "a"),
        ("final", "b c"),
    ];
    holds(4, 0..=2, &xml("regular", &regular), |x| {
        matches!(
            x,
            [.., 1] | [.., 1, 0 | 2] | [_, 1, 0 | 2, 0] | [1, 0 | 2, 0, 0]
        )
    });
    let transitions = "(r,0,n1)(r,2,n2)(n1,2,n3)(n2,0,n3)(n2,1,n4)(n3,0,t)(n4,1,t)(n4,2,t)";
    holds(
        3,
        0..=2,
        &xml("mdd", &[("list", "x[]"), ("transitions", transitions)]),
        |x| matches!(x, [0, 2, 0] | [2, 0, 0] | [2, 1, 1 | 2]),
    );
}

#[test]
fn packings() {
    let apart = |a: i64, m: i64, b: i64, n: i64| a + m <= b || b + n <= a;
    let tasks = [("origins", "x[0..1]"), ("lengths", "3 x[2]")];
    holds(3, 0..=3, &xml("noOverlap", &tasks), |x| {
        x[2] == 0 || apart(x[0], 3, x[1], x[2])
    });
    holds(
        3,
        0..=3,
        &xml("noOverlap zeroIgnored='false'", &tasks),
        |x| apart(x[0], 3, x[1], x[2]),
    );
    holds(
        4,
        0..=2,
        &xml(
            "noOverlap",
            &[
                ("origins", "(x[0],x[1])(x[2],x[3])"),
                ("lengths", "(2,1)(1,2)"),
            ],
        ),
        |x| apart(x[0], 2, x[2], 1) || apart(x[1], 1, x[3], 2),
    );
    let tasks = [
        ("origins", "x[0..2]"),
        ("lengths", "2 x[3] 1"),
        ("heights", "2 1 x[4]"),
        ("condition", "(le,2)"),
    ];
    holds(5, 0..=2, &xml("cumulative", &tasks), |x| {
        let tasks = [(x[0], 2, 2), (x[1], x[3], 1), (x[2], 1, x[4])];
        let load = |time| {
            tasks
                .iter()
                .filter(|t| (t.0..t.0 + t.1).contains(&time))
                .map(|t| t.2)
                .sum::<i64>()
        };
        (0..5).all(|time| load(time) <= 2)
    });
    let load = |x: &[i64], bin| {
        (0..3)
            .filter(|&item| x[item] == bin)
            .map(|item| [1, 1, 2][item])
            .sum::<i64>()
    };
    let packing = |last| {
        xml(
            "binPacking",
            &[("list", "x[0..2]"), ("sizes", "1x2 2"), last],
        )
    };
    holds(3, 0..=2, &packing(("condition", "(le,2)")), |x| {
        (0..3).all(|bin| load(x, bin) <= 2)
    });
    holds(3, 0..=2, &packing(("limits", "1 3")), |x| {
        load(x, 0) <= 1 && load(x, 1) <= 3 && load(x, 2) == 0
    });
    holds(5, 0..=2, &packing(("loads", "x[3..4]")), |x| {
        [load(x, 0), load(x, 1), load(x, 2)] == [x[3], x[4], 0]
    });
    let knapsack = [
        ("list", "x[]"),
        ("weights", "2 3 1"),
        ("condition", "(le,5)"),
        ("profits", "3 5 1"),
        ("condition", "(ge,6)"),
    ];
    holds(3, 0..=2, &xml("knapsack", &knapsack), |x| {
        2 * x[0] + 3 * x[1] + x[2] <= 5 && 3 * x[0] + 5 * x[1] + x[2] >= 6
    });
}

#[test]
fn a_start_index_may_stand_on_the_constraint() {
    for circuit in ["x[]", "<list>x[]</list><size>3</size>"] {
        let is_whole = circuit.contains("size");
        holds(
            3,
            0..=3,
            &format!("<circuit startIndex='1'>{circuit}</circuit>"),
            |x| {
                let is_pair = matches!(x, [2, 1, 3] | [3, 2, 1] | [1, 3, 2]);
                matches!(x, [2, 3, 1] | [3, 1, 2]) || is_pair && !is_whole
            },
        );
    }
    holds(2, 0..=2, "<channel startIndex='1'>x[]</channel>", |x| {
        matches!(x, [1, 2] | [2, 1])
    });
}
