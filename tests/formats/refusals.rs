//! What is malformed, cut short or not a table is refused with its file, line and cause.

use wstr::ErrorKind::{self, Parse, Unsupported};
use wstr::format::Instance;

use crate::support::{COMPRESSORS, cfn, lzma, refusal, xcsp};

#[track_caller]
pub fn check(name: &str, text: &str, kind: ErrorKind, line: u32, cause: &str) {
    let error = refusal(name, text);
    let message = error.to_string();
    let is_right =
        message.starts_with(&format!("{name}: line {line}: ")) && message.contains(cause);
    assert!(is_right && error.kind() == kind, "{error:?}\n{text}");
}

#[test]
fn wcsp() {
    for (functions, kind, cause) in [
        ("1 0 0 1 0 -3", Parse, "the cost -3 is negative"),
        ("1 0 -1 0", Parse, "the cost -1 is negative"),
        ("1 0 0 1 0 2.5", Parse, "found `2.5`"),
        ("1 2 0 0", Parse, "no variable 2"),
        ("1 0 0 1 2 1", Parse, "no value 2"),
        ("1 0 0 1 -1 1                ", Parse, "no value -1"),
        ("1 0 0 1 4294967296 1        ", Parse, "no value 4294967296"),
        ("0 1 2 3 4", Parse, "arity 0 has one tuple"),
        ("1 0 0 -1", Parse, "no shared table 1"),
        ("-1 0 0 0 1 1 0 -1", Parse, "other domain sizes"),
        ("0 0 0 0 0 0 0 0 0", Parse, "after the 2 cost functions"),
        ("0 0 0", Parse, "1 of the 2 cost functions"),
        ("2 0 1 0 2 0 0 1 1", Parse, "cut short"),
        ("2 0 1 -1 >= 0 0", Unsupported, "`>=` is not a table"),
    ] {
        check(
            "m.wcsp",
            &format!("m 2 3 2 9\n2 3\n{functions}\n"),
            kind,
            3,
            cause,
        );
    }
    check("m.wcsp", "m 1 1 0 9\n0", Parse, 2, "at least one value");
    check("m.wcsp", "m 1 1 0 -9 1", Parse, 1, "bound is negative");
    check("m.wcsp", "", Parse, 1, "empty");
}

#[test]
fn cfn_functions() {
    for (body, kind, cause) in [
        ("scope [a] costs [1]", Parse, "1 costs, but its scope has 2"),
        ("scope [a] costs [1 2 3]", Parse, "3 costs"),
        ("scope [a] costs [1 1e3]", Parse, "no exponent"),
        ("scope [a] costs [1 -inf]", Parse, "`-inf`"),
        ("scope [a] costs [1 2.0x]", Parse, "`2.0x`"),
        ("scope [c] costs [1 2]", Parse, "no variable named `c`"),
        ("scope [2] costs [1 2]", Parse, "no variable 2"),
        (
            "scope [a] defaultcost 0 costs [maybe 1]",
            Parse,
            "no value named `maybe`",
        ),
        ("scope [b] defaultcost 0 costs [v2 1]", Parse, "no value 2"),
        (
            "scope [a b] defaultcost 0 costs [0 1]",
            Parse,
            "expected a cost",
        ),
        (
            "scope [a] defaultcost inf costs [no inf 0 inf]",
            Parse,
            "same tuple",
        ),
        ("scope [] defaultcost 0 costs [1 2]", Parse, "same tuple"),
        ("costs [1 2] scope [a]", Parse, "order of the fields"),
        ("scope [a] costs f", Parse, "circle"),
        (
            "scope [a] costs g} g {scope [] costs [1]",
            Parse,
            "another arity",
        ),
        (
            "scope [] costs [1]} f {scope [] costs f",
            Parse,
            "several functions",
        ),
        ("scope [a] costs [1 2] # why", Parse, "`//`"),
        ("scope [a] costs [1/2 2]", Parse, "lone `/`"),
        (
            "scope [a b] type >= params {}",
            Unsupported,
            "`>=` is not a table",
        ),
    ] {
        check(
            "m.cfn",
            &cfn("<9", &format!("f {{{body}}}")),
            kind,
            3,
            cause,
        );
    }
}

#[test]
fn cfn_headers() {
    for (text, kind, cause) in [
        ("{{m 9} {} {}}", Parse, "a bound such as"),
        (
            "{{m <9} {a 2 a 2} {}}",
            Parse,
            "already a variable named `a`",
        ),
        (
            "{{m <9} {x1 2 2} {}}",
            Parse,
            "already a variable named `x1`",
        ),
        ("{{m <9} {a [b b]} {}}", Parse, "already a value named `b`"),
        ("{{m <9} {a [1 2]} {}}", Parse, "cannot start with a digit"),
        ("{{m <9} {a []} {}}", Parse, "at least one value"),
        ("{{m <9} {} {}} {", Parse, "nothing after"),
        (
            "{{m <9} {2} {{[0] salldiff {}}}}",
            Unsupported,
            "`salldiff`",
        ),
    ] {
        check("m.cfn", text, kind, 1, cause);
    }
}

#[test]
fn uai() {
    for (table, cause) in [
        ("3 1 1 1", "announces 3 entries"),
        ("2 1 -1", "name the file .LG"),
        ("2 1 nan", "`nan`"),
        ("2 0,5 0,5", "`0,5`"),
        ("2 1", "cut short"),
        ("2 1 1 1", "after the last table"),
    ] {
        check(
            "m.uai",
            &format!("MARKOV 1 2\n1 1 0\n{table}\n"),
            Parse,
            3,
            cause,
        );
    }
    check("m.uai", "MARKOW 0 0", Parse, 1, "MARKOV or BAYES");
}

#[test]
fn xcsp_relations() {
    let soft = "semantics='soft' defaultCost='0'";
    for (relation, tuples, kind, cause) in [
        (soft, "1:0", Parse, "has 1 values"),
        (soft, "1:0 0||1 1", Parse, "has 0 values"),
        (soft, "1:0 0 1 1", Parse, "more values than the arity"),
        (soft, "1.5:0 0", Parse, "`1.5`"),
        (soft, "0 1:1", Parse, "`:` belongs"),
        (soft, "0 &nbsp;1", Parse, "`nbsp`"),
        (
            soft,
            "<tuple><i>0</i><i>0</i></tuple>",
            Unsupported,
            "abridged",
        ),
        ("semantics='supports'", "1:0 0", Parse, "`:` belongs"),
        (
            "semantics='supports' nbTuples='2'",
            "0 0",
            Parse,
            "nbTuples is 2, but there are 1",
        ),
        ("semantics='soft'", "", Parse, "`defaultCost`"),
        ("semantics='hard'", "", Parse, "`hard`"),
        ("semantics='supports' arity='2'", "", Parse, "given twice"),
    ] {
        check(
            "m.xml",
            &xcsp("0 1", relation, tuples, "maximalCost='9'"),
            kind,
            5,
            cause,
        );
    }
}

#[test]
fn xcsp_structure() {
    let sound = xcsp("0 1", "semantics='supports'", "0 0", "maximalCost='9'");
    for (old, new, kind, line, cause) in [
        ("<instance>", "<html>", Parse, 1, "<instance>"),
        ("WCSP", "QCSP", Unsupported, 2, "`QCSP`"),
        (">0 1<", ">0..1 1<", Parse, 3, "holds 1 twice"),
        (">0 1<", ">1..0<", Parse, 3, "is empty"),
        (
            "<domain name='d'",
            "<domain nbValues='3' name='d'",
            Parse,
            3,
            "nbValues is 3",
        ),
        (
            "'t' domain='d'",
            "'t' domain='e'",
            Parse,
            4,
            "no domain named `e`",
        ),
        ("<variables>", "<variables>s t", Parse, 4, "expected a tag"),
        ("</variables>", "</variable>", Parse, 4, "malformed XML"),
        (
            "<relations>",
            "<extra/><relations>",
            Parse,
            5,
            "`extra` does not belong",
        ),
        ("maximalCost='9'", "", Parse, 6, "`maximalCost`"),
        (
            "<constraints",
            "<constraints nbConstraints='2'",
            Parse,
            6,
            "nbConstraints is 2",
        ),
        ("'s t'", "'s u'", Parse, 6, "no variable named `u`"),
        ("'s t'", "'s'", Parse, 6, "has arity 2"),
        (
            "reference='r'",
            "reference='q'",
            Parse,
            6,
            "no relation named `q`",
        ),
        (
            "reference='r'",
            "reference='global:allDifferent'",
            Unsupported,
            6,
            "not a table",
        ),
        (
            "</instance>",
            "</instance><instance/>",
            Parse,
            7,
            "after </instance>",
        ),
    ] {
        check("m.xml", &sound.replace(old, new), kind, line, cause);
    }
}

#[test]
fn no_part_of_a_file_passes_for_the_whole() {
    let xml = xcsp("0 1", "semantics='supports'", "0 0|1 1", "maximalCost='9'");
    let wcsp = "m 2 2 2 9 2 2 1 0 0 0 2 0 1 0 2 0 0 1 1 1 2";
    let mut files = vec![
        xml.trim_end().into(),
        // The last bracket may be missing.
        "{{p <9} {a 2} {f {[a] [1 2]}}".into(),
        b"MARKOV 1 2 1 1 0 2 0.5 3".to_vec(),
        wcsp.into(),
    ];
    files.extend(COMPRESSORS.map(|compress| compress(wcsp.as_bytes())));
    files.push(lzma(wcsp.as_bytes()));
    for bytes in files {
        assert!(Instance::from_reader(&bytes[..], "m", None).is_ok());
        for length in 0..bytes.len() {
            assert_eq!(refusal("m", &bytes[..length]).kind(), Parse);
        }
    }
}

#[test]
fn damaged_and_unknown_compression_is_named() {
    for compress in COMPRESSORS {
        let mut bytes = compress("m 1 2 1 9 2 1 0 0 2 0 1 1 2".as_bytes());
        let middle = bytes.len() / 2;
        bytes[middle] ^= 0x10;
        assert!(refusal("m", bytes).to_string().contains("damaged"));
    }
    assert!(refusal("m", b"PK\x03\x04....").to_string().contains("zip"));
}

#[test]
fn a_message_shows_no_control_character() {
    let message = refusal("m", "m \u{1b}[2J\u{9b}").to_string();
    assert!(message.ends_with("`\\u{1b}[2J\\u{9b}`"), "{message}");
}
