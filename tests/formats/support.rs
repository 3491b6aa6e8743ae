//! Enumeration, compression and the corner files.

use std::io::Write;
use std::path::PathBuf;

use wstr::format::{Amount, Instance};
use wstr::{Error, Value};

pub fn read(name: &str, text: impl AsRef<[u8]>) -> Instance {
    let bytes = text.as_ref();
    Instance::from_reader(bytes, name, None)
        .unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(bytes)))
}

pub fn refusal(name: &str, text: impl AsRef<[u8]>) -> Error {
    let bytes = text.as_ref();
    match Instance::from_reader(bytes, name, None) {
        Ok(_) => panic!("accepted:\n{}", String::from_utf8_lossy(bytes)),
        Err(error) => error,
    }
}

/// Every assignment, the last variable varying fastest.
pub fn assignments(sizes: &[u32]) -> Vec<Vec<Value>> {
    sizes.iter().fold(vec![vec![]], |starts, &size| {
        let longer = |start| (0..size).map(move |value| [start, &[value][..]].concat());
        starts.iter().map(Vec::as_slice).flat_map(longer).collect()
    })
}

/// Every assignment that could be a solution. With many variables, a table over all of them must forbid the rest.
fn candidates(instance: &Instance) -> Vec<Vec<Value>> {
    let problem = instance.problem();
    let variables = problem.domain_sizes().len();
    if variables < 16 {
        return assignments(problem.domain_sizes());
    }
    let wide = &problem.constraints()[0];
    assert!(wide.scope().iter().copied().eq(0..variables as u32));
    assert_eq!(wide.table().default_cost(), wstr::FORBIDDEN);
    let row = |row| {
        let mut tuple = vec![0; variables];
        wide.table().row(row, &mut tuple).unwrap();
        tuple
    };
    (0..wide.table().row_count()).map(row).collect()
}

/// The price of the assignment that the integer problem likes best.
pub fn optimum(instance: &Instance) -> Option<Amount> {
    let cost = |assignment: &Vec<Value>| instance.problem().cost(assignment).unwrap();
    let best = candidates(instance).into_iter().min_by_key(cost)?;
    instance.price(&best).unwrap()
}

/// The optimum as text, or `infeasible`.
pub fn outcome(instance: &Instance) -> String {
    optimum(instance).map_or("infeasible".to_owned(), |amount| amount.to_string())
}

pub fn price(instance: &Instance, assignment: &[Value]) -> Option<String> {
    let amount = instance.price(assignment).unwrap();
    amount.map(|amount| amount.to_string())
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn xz(bytes: &[u8]) -> Vec<u8> {
    let options = lzma_rust2::XzOptions::with_preset(0);
    let mut encoder = lzma_rust2::XzWriter::new(Vec::new(), options).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn lzma(bytes: &[u8]) -> Vec<u8> {
    let options = lzma_rust2::LzmaOptions::with_preset(0);
    let mut encoder = lzma_rust2::LzmaWriter::new_use_header(Vec::new(), &options, None).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

type Compressor = fn(&[u8]) -> Vec<u8>;

pub const COMPRESSORS: [Compressor; 3] = [gzip, xz, bzip2];

/// An empty folder for one test.
pub fn folder(name: &str) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR"))
        .join("formats")
        .join(name);
    if folder.exists() {
        std::fs::remove_dir_all(&folder).unwrap();
    }
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

/// An XCSP file with two variables, `s` and `t`, over `domain`, and one relation on both.
pub fn xcsp(domain: &str, relation: &str, tuples: &str, bounds: &str) -> String {
    format!(
        "<instance>\n<presentation type='WCSP'/>\n\
         <domains><domain name='d'>{domain}</domain></domains>\n\
         <variables><variable name='s' domain='d'/><variable name='t' domain='d'/></variables>\n\
         <relations><relation name='r' arity='2' {relation}>{tuples}</relation></relations>\n\
         <constraints {bounds}><constraint name='c' scope='s t' reference='r'/></constraints>\n\
         </instance>\n"
    )
}

/// A `.cfn` file with the variables `a` and `b`, and the functions on line 3.
pub fn cfn(bound: &str, functions: &str) -> String {
    format!(
        "{{problem {{name p mustbe {bound}}}\nvariables {{a [no yes] b 2}}\nfunctions {{{functions}}}}}\n"
    )
}

/// A name of pieces that mean something in one format or another. It is not empty, and has no NUL.
pub fn odd_name(random: &mut fastrand::Rng) -> String {
    const PIECES: &str = "a|b|x|x0|x1|v0|v1|f0|f1|0|1|-1|+|.|1e3|_| |\t|\n|\r|\"|'|\\|\\u0041|/|//|#|,|:|[|]|{|}|<|>|&|\
        %0|*|(|..|é|\u{1b}|\u{7f}|\u{85}|\u{a0}|\u{2028}|\u{feff}|\u{1f375}|inf|Infinity|null|problem|scope|costs|\
        type|constant|cost|cost0|cost_|add|dist|others|MARKOV|BAYES|BZh9|PK|c|p";
    let pieces: Vec<_> = PIECES.split('|').collect();
    let count = [1, 1, 2, 3][random.usize(..4)];
    (0..count)
        .map(|_| pieces[random.usize(..pieces.len())])
        .collect()
}
