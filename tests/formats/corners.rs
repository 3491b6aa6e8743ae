//! Each file in `tests/corners` gives the result in `expected.tsv`, however it is saved.

use std::fs;
use std::path::{Path, PathBuf};

use wstr::format::Instance;

use crate::support::{COMPRESSORS, folder, optimum, outcome};

fn corners() -> Vec<(PathBuf, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/corners");
    let table = fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let rows = table.lines().skip(1).map(|line| {
        let fields: Vec<_> = line.split('\t').collect();
        (folder.join(fields[0]), fields[1].to_owned())
    });
    let corners: Vec<_> = rows.collect();
    assert!(!corners.is_empty());
    corners
}

/// Returns the message of a refusal, less the file's name.
fn check(path: &Path, expected: &str) -> Option<String> {
    let name = path.display();
    match (Instance::read(path), expected.parse::<f64>()) {
        (Err(error), _) => {
            assert_eq!(expected, "error", "{error}");
            let message = error.to_string();
            let rest = message.strip_prefix(&format!("{name}: line "));
            return Some(rest.expect(&message).to_owned());
        }
        (Ok(instance), Ok(energy)) if instance.is_probabilistic() => {
            let found = optimum(&instance).unwrap().to_f64();
            assert!((found - energy).abs() < 1e-6, "{name}: {found}");
        }
        (Ok(instance), _) => assert_eq!(outcome(&instance), expected, "{name}"),
    }
    None
}

/// Saves each corner, and any evidence, under another name and with other bytes.
/// Returns whether every refusal kept its line and its words.
fn check_saved(test: &str, rename: fn(&str) -> String, save: impl Fn(&str) -> Vec<u8>) -> bool {
    let folder = folder(test);
    let mut keeps_messages = true;
    for (path, expected) in corners() {
        let name = rename(path.file_name().unwrap().to_str().unwrap());
        let copy = folder.join(&name);
        fs::write(&copy, save(&fs::read_to_string(&path).unwrap())).unwrap();
        if let Ok(evidence) = fs::read_to_string(format!("{}.evid", path.display())) {
            let name = name.trim_end_matches(".gz");
            fs::write(folder.join(format!("{name}.evid")), save(&evidence)).unwrap();
        }
        keeps_messages &= check(&copy, &expected) == check(&path, &expected);
    }
    keeps_messages
}

fn plain(text: &str) -> Vec<u8> {
    text.into()
}

#[test]
fn every_corner_gives_its_result() {
    for (path, expected) in corners() {
        check(&path, &expected);
    }
}

#[test]
fn line_ends_and_blanks_change_nothing() {
    for (old, new) in [("\n", "\r\n"), ("\n", "\r"), (" ", "\t"), ("\n", " \t\n")] {
        assert!(check_saved("blanks", str::to_owned, |text| plain(
            &text.replace(old, new)
        )));
    }
    assert!(check_saved("blanks", str::to_owned, |text| plain(
        text.trim_end()
    )));
    check_saved("blanks", str::to_owned, |text| {
        plain(&format!("\n \n{}", text.replace('\n', "\n\n")))
    });
}

#[test]
fn marks_and_utf16_change_nothing() {
    assert!(check_saved("marks", str::to_owned, |text| plain(&format!(
        "\u{feff}{text}"
    ))));
    for mark in ["", "\u{feff}"] {
        for bytes_of in [u16::to_le_bytes, u16::to_be_bytes] {
            assert!(check_saved("marks", str::to_owned, |text| {
                let text = format!("{mark}{}", text.replace('\n', "\r\n"));
                text.encode_utf16().flat_map(bytes_of).collect()
            }));
        }
    }
}

#[test]
fn the_name_of_the_file_changes_nothing() {
    let renamings: [fn(&str) -> String; 5] = [
        str::to_uppercase,
        str::to_lowercase,
        |name| name.replace('.', "_"),
        |name| format!("{name}.txt"),
        |name| format!("été à Zürich {name}"),
    ];
    for rename in renamings {
        assert!(check_saved("names", rename, plain));
    }
}

#[test]
fn compression_is_told_by_content() {
    for compress in COMPRESSORS {
        let whole = |text: &str| compress(text.as_bytes());
        assert!(check_saved("packed", |name| format!("{name}.gz"), whole));
        // As from `cat`, or a parallel compressor.
        let in_two_streams = |text: &str| {
            let (first, second) = text.split_at(text.len() / 2);
            [whole(first), whole(second)].concat()
        };
        assert!(check_saved(
            "packed",
            |name| name.replace('.', "_"),
            in_two_streams
        ));
    }
    assert!(check_saved("packed", |name| format!("{name}.gz"), plain));
}
