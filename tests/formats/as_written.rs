//! Files as other programs write them give the right result, a warning, or a refusal that names the cause.

use std::path::{Path, PathBuf};

use wstr::ErrorKind;
use wstr::format::{Format, Instance, ReadOptions, TableOrder};

use crate::support::{assignments, optimum, outcome, price, read, refusal};

fn path(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/as_written");
    folder.join(name)
}

fn in_order(order: TableOrder) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.table_order = Some(order);
    options
}

#[track_caller]
fn check_warning(instance: &Instance, expected: &[&str]) {
    let is_right = match instance.warnings() {
        [] => expected.is_empty(),
        [only] => !expected.is_empty() && expected.iter().all(|part| only.contains(part)),
        _ => false,
    };
    assert!(is_right, "{:?}", instance.warnings());
}

#[track_caller]
fn check_probability(instance: &Instance, expected: f64) {
    let found = (-optimum(instance).unwrap().to_f64()).exp();
    assert!((found - expected).abs() < 1e-6, "{found}");
}

#[test]
fn a_doubtful_table_order_is_warned_of_and_can_be_chosen() {
    use TableOrder::{FirstFastest, Pyagrum};
    for (name, doubt, order, probability) in [
        ("pgmpy_written.uai", "does not sum to 1", FirstFastest, 0.21),
        (
            "bayes_transposed.uai",
            "does not sum to 1",
            FirstFastest,
            0.42,
        ),
        (
            "pyagrum_written.uai",
            "order of this table's parents",
            Pyagrum,
            0.21,
        ),
    ] {
        let advice = format!("--table-order {}", order.name());
        check_warning(
            &Instance::read(path(name)).unwrap(),
            &[name, doubt, &advice],
        );
        let chosen = Instance::read_with(path(name), &in_order(order)).unwrap();
        check_warning(&chosen, &[]);
        check_probability(&chosen, probability);
    }
    let standard = in_order(TableOrder::LastFastest);
    let insisted = Instance::read_with(path("pyagrum_written.uai"), &standard).unwrap();
    check_warning(&insisted, &[]);
    check_probability(&insisted, 0.3325);
}

#[test]
fn sums_are_checked_within_rounding() {
    let warned = |name, table: &str, expected: &[&str]| {
        let text = format!("BAYES 2 2 2 1 2 0 1\n4 {table}");
        check_warning(&read(name, text), expected);
    };
    warned("m.uai", "0.333 0.666 0.5 0.5\n", &[]);
    warned(
        "m.uai",
        "0.2 0.3 0.5 0.5\n",
        &["line 2", "taken as written"],
    );
    warned("m.uai", "0.9 0.1005 0.1 0.8995\n", &["first-fastest"]);
    warned("m.LG", "0 -inf -0.6931 -0.6931\n", &[]);
    warned("m.LG", "0 -1 -0.6931 -0.6931\n", &["does not sum to 1"]);
    let cyclic = "BAYES 2 3 3 1 2 0 1 9 .7 .2 .1 .1 .7 .2 .2 .1 .7";
    check_warning(&read("m.uai", cyclic), &["either order"]);
    check_warning(&read("m.uai", format!("{cyclic}\n")), &[]);
}

#[test]
fn pyagrum_gives_the_order_of_a_markov_table_in_its_comment() {
    let entries: Vec<_> = (1..=24).map(|entry| entry.to_string()).collect();
    let text = format!(
        "MARKOV\n3 # nbr Nodes\n2 3 4\n1 # nbr Factors\n3 1 2 0\n24 # {{2, 0, 1}}\n{}\n",
        entries.join(" ")
    );
    check_warning(&read("m", &text), &["line 6", "--table-order pyagrum"]);
    let options = in_order(TableOrder::Pyagrum);
    let instance = Instance::from_reader_with(text.as_bytes(), "m", &options).unwrap();
    for values in assignments(&[2, 3, 4]) {
        let entry = f64::from(1 + values[2] + 4 * values[0] + 8 * values[1]);
        let energy = instance.price(&values).unwrap().unwrap().to_f64();
        assert!((energy + entry.ln()).abs() < 1e-9);
    }
    let bare = text.replace("{2, 0, 1}", "");
    let error = Instance::from_reader_with(bare.as_bytes(), "m", &options).unwrap_err();
    assert!(error.to_string().contains("lacks the comment"), "{error}");
}

#[test]
fn a_hash_opens_a_comment_in_a_network() {
    let instance = Instance::read(path("hash_comment.uai")).unwrap();
    check_warning(&instance, &[]);
    check_probability(&instance, 0.56);
    let text = "# a title\nMARKOV#kind\n1 2 1 1 # arity\n0 2 0.5#low\n3# high";
    check_probability(&read("m", text), 3.0);
}

#[test]
fn evidence_that_lies_unused_is_pointed_out() {
    let mut instance = Instance::read(path("beside.uai")).unwrap();
    check_warning(&instance, &["beside.evid: ", "unused", "--evidence"]);
    check_probability(&instance, 0.4);
    assert!(instance.evidence().is_empty());
    instance.read_evidence_file(path("beside.evid")).unwrap();
    check_warning(&instance, &[]);
    check_probability(&instance, 0.3);
    assert_eq!(instance.evidence(), [path("beside.evid").to_str().unwrap()]);
}

#[test]
fn lines_tell_several_samples_from_one() {
    let error = Instance::read(path("samples.uai")).unwrap_err();
    assert!(error.to_string().contains("2 samples"), "{error}");
    let observed = |evidence: &str| {
        let mut instance = Instance::read(path("stale.uai")).unwrap();
        let outcome = instance.read_evidence(evidence.as_bytes(), "e");
        outcome
            .map(|()| instance)
            .map_err(|error| error.to_string())
    };
    for (evidence, doubt) in [
        ("2 0 1 1 1", &[][..]),
        ("2\n0 1\n1 1\n", &[]),
        ("2\n0\n1\n1\n1\n", &["could be 2 samples"]),
    ] {
        let instance = observed(evidence).unwrap();
        check_warning(&instance, doubt);
        assert_eq!(price(&instance, &[0, 1]), None);
        check_probability(&instance, 0.4);
    }
    check_warning(&observed("2 0 0 0 1").unwrap(), &["two values"]);
    for (evidence, cause) in [
        (
            include_str!("as_written/stale.evid"),
            "the count is 0, but a pair follows",
        ),
        ("3 0 1 1 1", "the count is 3, but 2 pairs follow"),
        ("2\n1 0 1\n1 1 1", "2 samples"),
    ] {
        assert!(
            observed(evidence).unwrap_err().contains(cause),
            "{evidence}"
        );
    }
}

#[test]
fn files_that_bend_a_rule_are_read() {
    for (name, expected, doubt) in [
        (
            "shared_default.wcsp",
            "9",
            &["line 5", "another default"][..],
        ),
        ("shared_default_unary.wcsp", "6", &["another default"]),
        ("last_brace.cfn", "1", &["last bracket is missing"]),
        ("hash_in_name.cfn", "1", &[]),
        ("frodo_min.xml", "4", &[]),
        ("frodo_max.xml", "7", &[]),
        ("extension.xml", "1", &[]),
        ("packed.wcsp.lzma", "1", &[]),
    ] {
        let instance = Instance::read(path(name)).unwrap();
        assert_eq!(outcome(&instance), expected, "{name}");
        check_warning(&instance, doubt);
    }
    let quoted = read("m.cfn", "{{p <9} {\n\"#a\" [b#]}\n# remark\n{}}");
    assert_eq!(quoted.variable_name(0).unwrap().to_string(), "#a");
}

#[test]
fn a_wide_shared_table_takes_the_default_of_its_user() {
    // The first table is written out in full, and lists one row at its own default.
    let text = "m 4 2 3 999 2 2 2 2  -4 0 1 2 3 7 2 0 0 0 0 7 1 1 1 1 2  \
                -4 0 1 2 3 100 -1  4 0 1 2 3 100 -2";
    let instance = read("m.wcsp", text);
    check_warning(&instance, &["another default"]);
    for (assignment, total) in [([0; 4], "21"), ([1; 4], "6"), ([0, 1, 0, 1], "207")] {
        assert_eq!(price(&instance, &assignment).unwrap(), total);
    }
}

fn frodo(maximises: bool, domain: &str, first: &str, second: &str) -> String {
    format!(
        "<instance><presentation maximize='{maximises}'><stats name='n'>2</stats></presentation>
         <agents nbAgents='1'><agent name='g'/></agents>
         <domains><domain name='d'>{domain}</domain></domains>
         <variables><variable name='a' domain='d' agent='g'/></variables>
         <relations><relation name='r' arity='1' semantics='soft' {first}</relation>
         <relation name='s' arity='1' semantics='soft' {second}</relation></relations>
         <constraints><constraint scope='a' reference='r'/><constraint scope='a' reference='s'/>
         </constraints></instance>"
    )
}

#[test]
fn frodo_has_decimals_and_may_leave_out_the_default() {
    let (whole, decimal) = (">3:0|-4:1|10:2", "defaultCost='0.5'>2:0|1.25E1:1|-1.125:2");
    for (maximises, expected) in [(false, "5.000"), (true, "8.875")] {
        let instance = read("m", frodo(maximises, "0..2", whole, decimal));
        assert_eq!(outcome(&instance), expected);
        check_warning(&instance, &[]);
    }
    let text = frodo(false, "0..2", whole, decimal);
    let (start, end) = (
        text.find("<relations>").unwrap(),
        text.find("<constraints>").unwrap(),
    );
    let relations = text[start..end].replacen("<relations", "<relations nbRelations='1'", 1);
    let last = text
        .replace(&text[start..end], "")
        .replace("</instance>", &(relations + "</instance>"));
    assert_eq!(outcome(&read("m", &last)), "5.000");
    check_warning(&read("m", &last), &["nbRelations is 1, but there are 2"]);
    let partial = read("m", frodo(false, "-1..2", whole, decimal));
    check_warning(&partial, &["no defaultCost"]);
    assert_eq!(price(&partial, &[0]), None);

    let (long, fractions) = (">0.30000000000000004:0.5|1:1.0", ">infinity:1|0:0.50");
    let instance = read("m", frodo(false, "1 0.5", long, fractions));
    check_warning(&instance, &["rounded to 9 decimals"]);
    assert_eq!(outcome(&instance), "0.3");
    assert_eq!(instance.value_name(0, 1).unwrap().to_string(), "0.5");
    assert_eq!(instance.read_assignment(&b"a=1"[..], "s").unwrap(), [0]);

    let endless = refusal("m", frodo(true, "0", ">infinity:0", ">0:0"));
    assert!(endless.to_string().contains("infinitely good"), "{endless}");
    let random = frodo(false, "0", ">0:0", ">0:0").replace("agent='g'", "type='random'");
    assert!(refusal("m", random).to_string().contains("random"));
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let error = Instance::read(path("other_format.wcnf")).unwrap_err();
    assert!(error.to_string().contains("weighted DIMACS"), "{error}");
    for (extension, text, shows_in_content) in [
        ("wcnf", "c remark\nh 1 2 0\n3 -1 0\n", true),
        ("cnf", "c remark\np cnf 2 1\n1 -2 0\n", true),
        (
            "opb",
            "* #variable= 2 #constraint= 1\n+1 x1 +1 x2 >= 1;\n",
            true,
        ),
        ("lp", "\\ remark\nMinimize\n obj: x + y\nEnd\n", true),
        ("mps", "NAME m\nROWS\n N cost\nENDATA\n", true),
        ("fzn", "var 1..3: x;\nsolve satisfy;\n", true),
        ("qpbo", "2 2\n1 1 -2.5\n1 2 1\n", false),
        ("pre", "1 1 0 0 1 2 1\n1 2 0 0 2 1 1\n", false),
        ("erg", "/* remark */\n2\n2 2\n0\n1 0\n", false),
    ] {
        let mut names = vec![format!("m.{extension}"), format!("m.{extension}.gz")];
        names.extend(shows_in_content.then(|| "m".to_owned()));
        for name in names {
            let error = refusal(&name, text);
            let is_named = error.to_string().contains(&format!("(.{extension})"));
            assert!(
                is_named && error.kind() == ErrorKind::Unsupported,
                "{error}"
            );
        }
    }
    assert_eq!(read("m.lp", "var 1 2 0 9 2").format(), Format::Wcsp);
}
