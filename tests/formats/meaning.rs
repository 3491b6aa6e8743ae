//! What files mean, at the corners that random models do not reach.

use wstr::format::{Format, Instance};
use wstr::{ErrorKind, FORBIDDEN};

use crate::support::{cfn, optimum, outcome, price, read, refusal, xcsp};

const SOFT: &str = "semantics='soft' defaultCost='7'";
const LARGEST: &str = "9223372036854775807";

#[test]
fn an_optimum_past_2_to_the_60_is_exact() {
    let cost = ((1_i64 << 60) + 1).to_string();
    let dear = (1_i64 << 62).to_string();
    let files = [
        format!("m 2 2 3 {LARGEST} 2 2 1 0 {dear} 1 0 {cost} 1 1 {dear} 1 0 0 1 1 {dear} 1 0 0"),
        cfn(
            &format!("<{LARGEST}"),
            &format!("f {{scope [a] costs [{cost} {dear}]}}"),
        ),
        xcsp(
            "0 1",
            &format!("semantics='soft' defaultCost='{LARGEST}'"),
            &format!("{cost}:0 1"),
            &format!("maximalCost='{LARGEST}'"),
        ),
    ];
    for text in files {
        assert_eq!(outcome(&read("m", text)), cost);
    }
}

#[test]
fn a_total_that_no_cost_can_hold_is_refused_and_not_called_infeasible() {
    let (dear, vast) = ("5000000000000000000", "99999999999999999999");
    let twice = format!("f {{scope [a] costs [{dear} inf]}} g {{scope [b] costs [{dear} inf]}}");
    let paid_back = format!("f {{scope [a] costs [{LARGEST} inf]}} g {{scope [] costs [-{dear}]}}");
    let files = [
        format!("m 1 1 2 {vast} 1 1 0 {dear} 0 1 0 {dear} 0"),
        format!("m 1 1 1 {vast} 1 1 0 {LARGEST} 0"),
        cfn(&format!("<{vast}"), &twice),
        cfn(&format!("<{dear}"), &paid_back),
        cfn("<0", &format!("f {{scope [a] costs [0 -{vast}]}}")),
        cfn(
            &format!("<{LARGEST}"),
            &format!("f {{scope [a] costs [{dear} -{dear}]}}"),
        ),
    ];
    for text in files {
        assert_eq!(refusal("m", text).kind(), ErrorKind::Limit);
    }
    assert_eq!(
        outcome(&read("m", format!("m 1 2 1 {vast} 2 1 0 {vast} 1 1 5"))),
        "5"
    );
    let far_past = format!("f {{scope [a] costs [{vast} -4]}}");
    assert_eq!(outcome(&read("m", cfn("<10", &far_past))), "-4");
}

#[test]
fn the_largest_integer_is_infinite_in_xcsp_beside_negative_costs() {
    let tuples = format!("-5:0 0|{LARGEST}:1 1");
    let instance = read(
        "m",
        xcsp("0 1", SOFT, &tuples, &format!("maximalCost='{LARGEST}'")),
    );
    assert_eq!(instance.problem().upper_bound(), FORBIDDEN);
    assert_eq!(outcome(&instance), "-5");
    assert_eq!(price(&instance, &[1, 1]), None);
}

#[test]
fn xcsp_prefixes_last_until_the_next_and_the_last_duplicate_wins() {
    let tuples = "4 -1|6:4 4|5 5|2:-1 5|3 : 4 4|infinity:5 4|9:";
    let instance = read(
        "m",
        xcsp("-1 4..5", SOFT, tuples, "maximalCost='30' initialCost='1'"),
    );
    let prices = [[1, 0], [1, 1], [2, 2], [0, 2], [2, 1]].map(|pair| price(&instance, &pair));
    assert_eq!(
        prices.each_ref().map(Option::as_deref),
        [Some("8"), Some("4"), Some("7"), Some("3"), None]
    );
    assert_eq!(instance.value_name(1, 2).unwrap().to_string(), "5");
}

#[test]
fn xcsp_text_follows_the_rules_of_xml() {
    for tuples in [
        "<![CDATA[2:10 11]]>",
        "2<!-- cost -->:1<!---->0&#x20;1<![CDATA[1]]>&#13;",
        "&#50;:10 <?note?> 11 |",
    ] {
        let instance = read("m", xcsp("10..11", SOFT, tuples, "maximalCost='30'"));
        assert_eq!(price(&instance, &[0, 1]).as_deref(), Some("2"), "{tuples}");
    }
    let described = xcsp("0", SOFT, "", "maximalCost='30'").replace(
        "<presentation type='WCSP'/>",
        "<presentation name='a &amp; b'>Some <b>words</b> &amp; more</presentation>",
    );
    assert_eq!(read("m", described).name(), "a & b");
}

#[test]
fn a_plain_csp_has_a_bound_of_one() {
    let text = xcsp("0 1", "semantics='conflicts'", "0 0", "").replace("WCSP", "CSP");
    let instance = read("m", text);
    assert_eq!(
        (instance.problem().upper_bound(), outcome(&instance)),
        (1, "0".to_owned())
    );
}

#[test]
fn a_shared_table_is_stored_once() {
    let files = [
        "m 3 2 2 9 2 2 2 -2 0 1 0 1 1 1 3 2 1 2 0 -1".to_owned(),
        cfn("<9", "f {scope [a] costs [1 2]} g {scope [b] costs f}"),
        xcsp("0 1", SOFT, "1:0 1", "maximalCost='30'")
            .replace("</domains>", "<domain name='e'>0..1</domain></domains>")
            .replace("'t' domain='d'", "'t' domain='e'")
            .replace(
                "</constraints>",
                "<constraint scope='t s' reference='r'/></constraints>",
            ),
    ];
    for text in files {
        let instance = read("m", text);
        let [first, second] = instance.problem().constraints() else {
            panic!("{instance:?}");
        };
        assert_eq!(first.table().identity(), second.table().identity());
    }
}

#[test]
fn cfn_follows_a_chain_of_shared_names() {
    let links: String = (0..9)
        .map(|link| format!("f{link} {{scope [a] costs f{}}} ", link + 1))
        .collect();
    let instance = read(
        "m",
        cfn("<99", &format!("{links} f9 {{scope [b] costs [2 3]}}")),
    );
    assert_eq!(outcome(&instance), "20");
}

#[test]
fn cfn_cuts_surplus_digits_toward_zero_and_keeps_the_sign_of_a_small_bound() {
    let instance = read("m", cfn("<-0.5", "f {scope [a] costs [-1.29 -0.59]}"));
    assert_eq!(price(&instance, &[0, 0]).as_deref(), Some("-1.2"));
    assert_eq!(price(&instance, &[1, 0]), None);
}

#[test]
fn a_bound_in_the_files_terms_admits_just_what_is_better() {
    let admits = |direction: &str, bound: &str| {
        let instance = read("m", cfn(direction, "f {scope [a] costs [-1.5 2.5]}"));
        let bound = instance.parse_bound(bound).unwrap();
        [0, 1].map(|value| instance.problem().cost(&[value, 0]).unwrap() < bound)
    };
    assert_eq!(admits("<9.0", "2.5"), [true, false]);
    assert_eq!(admits("<9.0", "2.501"), [true, true]);
    assert_eq!(admits("<9.0", "-1.49"), [true, false]);
    assert_eq!(admits("<9.0", "-1.51"), [false, false]);
    assert_eq!(admits("<9.0", "-100"), [false, false]);
    assert_eq!(admits(">-9.0", "-1.5"), [false, true]);
    assert_eq!(admits(">-9.0", "-1.501"), [true, true]);
    assert_eq!(admits(">-9.0", "2.49"), [false, true]);
    assert_eq!(admits(">-9.0", "2.51"), [false, false]);
    assert!(read("m", cfn("<9", "")).parse_bound("1e3").is_err());
}

#[test]
fn logarithms_are_told_by_the_name_or_by_a_negative_entry() {
    let energy = |name, entries| {
        let instance = read(name, format!("BAYES 1 2 1 1 0 2 {entries}"));
        (instance.format(), optimum(&instance).unwrap().to_f64())
    };
    assert_eq!(energy("m.LG", "1 0.5"), (Format::Lg, -1.0));
    assert_eq!(energy("m", "1 0.5"), (Format::Uai, 0.0));
    assert_eq!(energy("m", "-inf -2"), (Format::Lg, 2.0));
    let forced = Instance::from_reader(&b"BAYES 1 1 1 1 0 1 3"[..], "m.uai", Some(Format::Lg));
    assert_eq!(outcome(&forced.unwrap()), "-3.000000000");
}

#[test]
fn rounding_stays_small_over_many_tables() {
    // Each table prefers value 0 by less than 10^-7; the last prefers value 1 by less than their sum.
    let tables = 20_000;
    let text = format!(
        "MARKOV 1 2 {} {} {} 2 -0.0012 0",
        tables + 1,
        "1 0 ".repeat(tables + 1),
        "2 0 -0.00000009 ".repeat(tables)
    );
    assert_eq!(outcome(&read("m.LG", text)), "0.001200000");
}

#[test]
fn evidence_comes_in_two_layouts() {
    let observed = |evidence: &str| {
        let mut instance = read("m.uai", "MARKOV 2 2 2 1 2 0 1 4 1 0.5 0.25 0.125");
        let read = instance.read_evidence(evidence.as_bytes(), "m.evid");
        let product = optimum(&instance).map_or(0.0, |energy| (-energy.to_f64()).exp());
        (
            (product * 8.0).round() as u32,
            read.map_err(|error| error.to_string()),
        )
    };
    for (evidence, eighths) in [
        ("", 8),
        ("0", 8),
        ("1 0", 8),
        ("1 1 1", 4),
        ("1 1 0 1", 2),
        ("1\n2 0 1 1 1", 1),
        ("2 0 0 0 1", 0),
    ] {
        assert_eq!(observed(evidence), (eighths, Ok(())), "{evidence}");
    }
    for (evidence, cause) in [
        ("2\n1 0 1\n1 0 0", "several samples"),
        ("2\n0 1\n1 2\n\n", "m.evid: line 3: there is no value 2"),
        ("1 2 0", "no variable 2"),
    ] {
        let (eighths, read) = observed(evidence);
        assert!(
            eighths == 8 && read.unwrap_err().contains(cause),
            "{evidence}"
        );
    }
}

#[test]
fn an_assignment_is_read_by_index_or_by_name() {
    let named = read("m", cfn("<9", ""));
    let integers = read("m", xcsp("1 0 -4", SOFT, "", "maximalCost='9'"));
    let plain = read("m", "m 2 2 0 1 2 2");
    for (instance, text, expected) in [
        (&named, "\u{feff}1 0\r\n", Ok([1, 0])),
        (&named, "yes v1", Ok([1, 1])),
        (&named, "b=1 a=no", Ok([0, 1])),
        (&integers, "1 0", Ok([1, 0])),
        (&integers, "s=1 t=-4", Ok([0, 2])),
        (&plain, "x1=0 x0=1", Ok([1, 0])),
        (&plain, "0", Err("1 values for 2 variables")),
        (&plain, "0 0\n1 1", Err("line 2: there are more values")),
        (&plain, "0 2", Err("no value 2")),
        (&plain, "x2=0 0", Err("`x2=0` is not a value")),
        (&named, "a=no a=yes", Err("second value")),
        (&integers, "s=2 t=0", Err("`2` is not a value")),
    ] {
        match (instance.read_assignment(text.as_bytes(), "m.sol"), expected) {
            (Ok(found), Ok(expected)) => assert_eq!(found, expected),
            (Err(error), Err(cause)) => assert!(error.to_string().contains(cause), "{error}"),
            (found, _) => panic!("{text}: {found:?}"),
        }
    }
}

#[test]
fn values_and_entries_of_every_length_are_read_right() {
    let mut random = fastrand::Rng::with_seed(1);
    for size in [2, 10, 11, 100, 101, 100_000] {
        let mut text = format!("m 2 {size} 1 9999 {size} {size} 2 0 1 9999 300");
        let mut costs = std::collections::BTreeMap::new();
        for cost in 0..300 {
            let tuple = [random.u32(..size), random.u32(..size)];
            costs.insert(tuple, cost.to_string());
            for number in [tuple[0], tuple[1], cost] {
                let gap = [" ", " ", " ", " ", "\n", "\r\n", "\t", "  ", " 0", " +"];
                text += &format!("{}{number}", gap[random.usize(..gap.len())]);
            }
        }
        let instance = read("m.wcsp", text);
        for (tuple, cost) in costs {
            assert_eq!(price(&instance, &tuple), Some(cost));
        }
    }
    let entry = |decimals| {
        format!(
            "{:.*}",
            decimals,
            random.f64() * 10_f64.powi(random.i32(0..9))
        )
    };
    let entries: Vec<_> = (0..20).cycle().take(400).map(entry).collect();
    let instance = read(
        "m.LG",
        format!("MARKOV 1 400 1 1 0 400 {}", entries.join(" ")),
    );
    for (value, entry) in (0..).zip(entries) {
        let energy = instance.price(&[value]).unwrap().unwrap();
        assert_eq!(Ok(-energy.to_f64()), entry.parse());
    }
}
