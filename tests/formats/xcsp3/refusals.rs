//! What is malformed, not read or too large is refused with its name and line.

use wstr::ErrorKind::{self, Limit, Parse, Unsupported};

use super::file;
use crate::support::refusal;

const X: &str = "<array id='x' size='[3]'>0..2</array>";

#[track_caller]
fn check(text: &str, kind: ErrorKind, line: u32, cause: &str) {
    crate::refusals::check("m", text, kind, line, cause);
}

#[test]
fn variables() {
    for (variables, kind, cause) in [
        ("<var id='a'/>", Parse, "at least one value"),
        ("<var id='a'>2..1</var>", Parse, "is empty"),
        ("<var id='a'>0.5</var>", Parse, "`0.5`"),
        ("<var id='a&lt;'>0</var>", Parse, "the id `a<`"),
        (
            "<var id='a'>0</var><var id='a'>0</var>",
            Parse,
            "already a variable",
        ),
        ("<var id='a' as='b'/>", Parse, "no variable named `b`"),
        ("<var id='a' type='real'>[0,1]</var>", Unsupported, "`real`"),
        ("<array id='a' size='[2][0]'>0</array>", Parse, "size is"),
        (
            "<array id='a' size='[2]'><domain for='a[] a[1]'>0</domain></array>",
            Parse,
            "second domain",
        ),
        ("<var id='a'>99999999999999999999</var>", Limit, "64 bits"),
        (
            "<var id='a'>0..+infinity</var>",
            Limit,
            "the variable `a`: the domain size",
        ),
    ] {
        check(&file(variables, "", ""), kind, 2, cause);
    }
}

#[test]
fn constraints() {
    let table =
        |rows| format!("<extension><list>x[0..1]</list><supports>{rows}</supports></extension>");
    let intension = |text| format!("<intension>{text}</intension>");
    for (constraint, kind, cause) in [
        (table("(0,1)(2)"), Parse, "a tuple has 1 values"),
        (table("(0,1,2)"), Parse, "its list has 2 variables"),
        (table("(0,1"), Parse, "lacks its `)`"),
        (table("(0 1)"), Parse, "`,` or `)`"),
        (table("(0,1) 2"), Parse, "outside the parentheses"),
        (table("({0,1},2)"), Unsupported, "compressed"),
        (
            table("(0,≠1)").replacen('>', " type='hybrid-1'>", 1),
            Unsupported,
            "`extension`: a hybrid table",
        ),
        (
            table("(0,≥1)"),
            Unsupported,
            "of a hybrid or compressed table",
        ),
        ("<stretch/>".into(), Unsupported, "such as MiniZinc"),
        (
            table("").replace("x[0..1]", "x[0..3]"),
            Parse,
            "outside its array",
        ),
        (
            table("").replace("x[0..1]", "x"),
            Parse,
            "1 pairs of brackets",
        ),
        (intension("eq(x[0],y)"), Parse, "no variable named `y`"),
        (intension("eq(x[0],%0)"), Parse, "takes 1 arguments"),
        (intension("eq(x[0],1"), Parse, "ends within"),
        (intension("eq(x[0],set(1))"), Parse, "where a value belongs"),
        (intension("eq(sqrt(x[0]),1)"), Unsupported, "`sqrt`"),
        (intension("eq(pow(3,mul(x[0],30)),1)"), Limit, "64 bits"),
        (
            "<allDifferent reifiedBy='x[0]'>x[1..2]</allDifferent>".into(),
            Unsupported,
            "`reifiedBy`",
        ),
        (
            "<precedence covered='true'>x[]</precedence>".into(),
            Unsupported,
            "`covered` of <precedence>",
        ),
        (
            "<allEqual><list>x[0]</list><list>x[1]</list></allEqual>".into(),
            Unsupported,
            "more than one <list>",
        ),
        (
            "<sum><list>x[]</list><index>x[0]</index></sum>".into(),
            Unsupported,
            "`index`",
        ),
        (
            "<sum><list>x[]</list></sum>".into(),
            Parse,
            "`sum`: it lacks <condition>",
        ),
        (
            "<stretch><list>x[]</list></stretch>".into(),
            Unsupported,
            "the constraint `stretch`",
        ),
        (
            "<group><allEqual>%0 %1</allEqual><args>x[]</args></group>".into(),
            Parse,
            "is given 3",
        ),
    ] {
        check(&file(X, &constraint, ""), kind, 3, cause);
    }
    check(
        &file(X, &table("(0,1)\n(0,1)\n(0,x)\n"), ""),
        Parse,
        5,
        "`x`",
    );
}

#[test]
fn objectives_and_types() {
    for (objective, kind, cause) in [
        ("<minimize>x[]</minimize>", Parse, "no type"),
        ("<minimize type='lex'>x[]</minimize>", Unsupported, "`lex`"),
        (
            "<minimize>x[0]</minimize><maximize>x[1]</maximize>",
            Unsupported,
            "second objective",
        ),
        (
            "<minimize>mul(x[0],9000000000000000000)</minimize>",
            Limit,
            "2^63",
        ),
    ] {
        check(&file(X, "", objective), kind, 4, cause);
    }
    check(
        &file(X, "", "").replace("'CSP'", "'WCSP'"),
        Unsupported,
        1,
        "`WCSP`",
    );
}

#[test]
fn a_few_bytes_cannot_ask_for_much() {
    for (size, domain, cause) in [
        ("[100000][100000]", "0", "number of variables"),
        (
            "[99999999999][99999999999][99999999999]",
            "0",
            "number of variables",
        ),
        ("[60000000]", "0", "unfolded size"),
        ("[15]", "0..16000000", "unfolded size"),
    ] {
        check(
            &file(
                &format!("<array id='x' size='{size}'>{domain}</array>"),
                "",
                "",
            ),
            Limit,
            2,
            cause,
        );
    }
    let slide =
        "<slide circular='true'><list collect='90000'>x[]</list><allEqual>%...</allEqual></slide>";
    let lists = format!(
        "<allDifferent>{}</allDifferent>",
        "<list>x[0..99]</list>".repeat(2000)
    );
    let nested = format!(
        "<intension>{}x[0]{}</intension>",
        "not(".repeat(99_999),
        ")".repeat(99_999)
    );
    for (constraint, cause) in [
        (slide, "`slide`: it takes the unfolded size"),
        (&lists, "unfolded size"),
        (&nested, "nesting"),
        (&"<block>".repeat(100), "nesting"),
        ("<allDifferent>x[]</allDifferent>", "number of terms"),
        ("<allEqual>0x999999999</allEqual>", "number of terms"),
        (
            "<sum><list>x[0..19]</list><condition>(eq,90)</condition></sum>",
            "`sum`: it is too large to become a table: past the limit of 268435456 steps; \
             model it in a host solver that has such constraints, such as MiniZinc",
        ),
    ] {
        check(
            &file("<array id='x' size='[100000]'>0..9</array>", constraint, ""),
            Limit,
            3,
            cause,
        );
    }
}

#[test]
fn no_part_of_a_file_passes_for_the_whole() {
    let text = include_str!("../../corners/y01_cost_columns.xml").trim_end();
    for length in 0..text.len() {
        assert_eq!(
            refusal("m", &text[..length]).kind(),
            Parse,
            "{}",
            &text[..length]
        );
    }
}

#[test]
fn an_id_that_is_also_used_as_an_operator_is_named() {
    for (declaration, constraint) in [
        (
            "<array id='dist' size='[2]'>0..2</array>",
            "<intension>eq(dist[0],dist(x[0],x[1]))</intension>",
        ),
        (
            "<var id='max'>0..2</var>",
            "<intension>eq(max,max(x[]))</intension>",
        ),
        (
            "<var id='le'>0..2</var>",
            "<sum><list>x[]</list><condition>(le,3)</condition></sum>",
        ),
    ] {
        let text = file(&format!("{X}{declaration}"), constraint, "");
        check(&text, Parse, 3, "is a keyword of XCSP3");
    }
}
