//! Past a limit, the refusal names it. Within the limits, a header's word takes no memory.

use wstr::ErrorKind;
use wstr::format::limits::{
    MAX_DECOMPRESSED_SIZE, MAX_MARKUP_LENGTH, MAX_NESTING, MAX_TOKEN_LENGTH,
};

use crate::support::{bzip2, cfn, lzma, read, refusal, xcsp};

#[track_caller]
fn check(text: impl AsRef<[u8]>, what: &str) {
    let error = refusal("m", text);
    let message = error.to_string();
    let names_it = message.contains(what) && message.contains("limit of");
    assert!(error.kind() == ErrorKind::Limit && names_it, "{error:?}");
}

fn supports(domain: &str, attribute: &str) -> String {
    let relation = format!("semantics='supports' {attribute}");
    xcsp(domain, &relation, "", "maximalCost='1'")
}

#[test]
fn vast_counts_are_refused() {
    let vast = 100_000_000_000_u64;
    check(format!("m {vast} 2 1 9"), "variables");
    check(format!("m 1 2 {vast} 9"), "cost functions");
    check(format!("m 1 2 1 9 {vast}"), "domain size");
    check(format!("m 1 2 1 9 2 {vast}"), "arity");
    check(format!("m 1 2 1 9 2 1 0 0 {vast}"), "rows");
    check(
        format!("m 99 2 0 9 {}", "16777216 ".repeat(99)),
        "total number of values",
    );
    check(format!("MARKOV {vast}"), "variables");
    check(format!("MARKOV 1 {vast}"), "domain size");
    check(format!("MARKOV 1 2 {vast}"), "tables");
    check(format!("MARKOV 1 2 1 1 0 {vast}"), "entries");
    check(format!("{{{{m <9}} {{a {vast}}} {{}}}}"), "domain size");
    check(supports("0", &format!("nbTuples='{vast}'")), "nbTuples");
    check(supports(&format!("0..{vast}"), ""), "32 bits");
    check(supports("-2147483648..2147483647", ""), "domain size");
}

#[test]
fn numbers_past_what_is_exact_are_refused() {
    check(cfn(&format!("<1.{}", "0".repeat(19)), ""), "decimals");
    check("MARKOV 1 2 1 1 0 2 1 1e-400", "float");
    check("MARKOV 1 2 1 1 0 2 1 1e400", "float");
    check("MARKOV 1 2 1 1 0 2 1 -1e30", "logarithm");
}

#[test]
fn words_and_markup_have_a_length() {
    let (longest, longer) = (
        "1".repeat(MAX_TOKEN_LENGTH),
        "1".repeat(MAX_TOKEN_LENGTH + 1),
    );
    assert_eq!(read("m", format!("{longest} 0 0 0 1")).name(), longest);
    check(format!("{longer} 0 0 0 1"), "word");
    check(format!("MARKOV {}", longer.repeat(100)), "word");
    check(cfn("<9", &format!("f{longer}")), "word");
    check(supports(&longer, ""), "word");
    check(
        format!("<instance name='{}", " ".repeat(2 * MAX_MARKUP_LENGTH)),
        "tag",
    );
}

#[test]
fn nesting_has_a_depth() {
    let nested = |depth| {
        let inside = format!("{}{}", "<p>".repeat(depth), "</p>".repeat(depth));
        supports("0", "").replace("'WCSP'/>", &format!("'WCSP'>{inside}</presentation>"))
    };
    read("m", nested(MAX_NESTING - 2));
    check(nested(MAX_NESTING - 1), "nesting");
    check("[".repeat(1_000_000), "nesting");
    check(cfn("<9", &"{".repeat(1_000_000)), "nesting");
    check("<a>".repeat(1_000_000), "nesting");
    check("<instance>".repeat(1_000_000), "nesting");
}

#[test]
fn compressed_input_has_a_size() {
    let mebibyte = bzip2(&[b' '; 1 << 20]);
    check(
        mebibyte.repeat(2 * (MAX_DECOMPRESSED_SIZE >> 20) as usize),
        "decompressed size",
    );
    let blanks = vec![b' '; (MAX_DECOMPRESSED_SIZE + (1 << 23)) as usize];
    check(lzma(&blanks), "decompressed size");
}
