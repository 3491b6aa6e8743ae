//! Names the formats that are known and not read.
//!
//! Only a file that has failed to parse is asked, so a wrong guess never refuses a sound one.

use std::path::Path;

use super::detect::name_without_compression;
use super::input::words;
use super::number;

const WCNF: &str = "weighted DIMACS (.wcnf)";
const CNF: &str = "DIMACS (.cnf)";
const OPB: &str = "pseudo-Boolean (.opb)";
const LP: &str = "linear programming (.lp)";
const MPS: &str = "MPS (.mps)";
const FLATZINC: &str = "FlatZinc (.fzn)";
const BIF: &str = "Bayesian interchange (.bif)";

const EXTENSIONS: &[(&str, &str)] = &[
    ("wcnf", WCNF),
    ("cnf", CNF),
    ("opb", OPB),
    ("wbo", "weighted pseudo-Boolean (.wbo)"),
    ("qpbo", "quadratic pseudo-Boolean (.qpbo)"),
    ("lp", LP),
    ("mps", MPS),
    ("pre", "pedigree (.pre)"),
    ("erg", "Ergo (.erg)"),
    ("bep", "satellite scheduling (.bep)"),
    ("fzn", FLATZINC),
    ("mzn", "MiniZinc (.mzn)"),
    ("bif", BIF),
    ("xmlbif", "XML Bayesian interchange (.xmlbif)"),
    ("bifxml", "XML Bayesian interchange (.bifxml)"),
    ("net", "Hugin (.net)"),
];

/// The format that a path's extension names.
pub(super) fn of_path(path: &Path) -> Option<&'static str> {
    let extension = name_without_compression(path).extension()?;
    let mut known = EXTENSIONS.iter();
    known.find_map(|&(name, format)| extension.eq_ignore_ascii_case(name).then_some(format))
}

/// The format of a text that opens with `start`.
pub(super) fn of_content(start: &[u8]) -> Option<&'static str> {
    let mut header = words(start).skip(1).take(4);
    if header.all(|word| number::integer(word).is_some()) {
        // A .wcsp file may have any name.
        return None;
    }
    for line in start.split(|byte| matches!(byte, b'\n' | b'\r')) {
        let mut words = words(line);
        let Some(first) = words.next() else { continue };
        let is_any = |names: &[&str]| {
            let mut names = names.iter();
            names.any(|name| first.eq_ignore_ascii_case(name.as_bytes()))
        };
        return match (first, words.next().unwrap_or_default()) {
            (b"*", second) if second.starts_with(b"#variable") => Some(OPB),
            (b"c" | [b'*' | b'%' | b'\\', ..], _) => continue,
            (b"p", b"wcnf") => Some(WCNF),
            (b"h", _) if words.last() == Some(b"0") => Some(WCNF),
            (b"p", b"cnf") => Some(CNF),
            (b"min:", _) => Some(OPB),
            (b"NAME" | b"ROWS", _) => Some(MPS),
            (b"predicate" | b"var" | b"array", _) => Some(FLATZINC),
            (b"network", _) => Some(BIF),
            _ if is_any(&["minimize", "maximize", "minimise", "maximise"]) => Some(LP),
            _ => None,
        };
    }
    None
}
