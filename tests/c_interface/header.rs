//! The committed header is the one that the source gives.

use std::path::Path;
use std::{env, fs};

/// A module's part of the header.
struct Section {
    title: String,
    text: String,
}

/// cbindgen sorts declarations by kind. Running it on one module at a time keeps each topic together.
fn section(module: &Path) -> Option<Section> {
    let source = fs::read_to_string(module).unwrap();
    if !source.contains("\npub ") {
        return None;
    }
    let mut config = cbindgen::Config {
        language: cbindgen::Language::C,
        documentation_style: cbindgen::DocumentationStyle::C99,
        no_includes: true,
        usize_is_size_t: true,
        tab_width: 4,
        ..Default::default()
    };
    let declared = source.lines().filter_map(|line| {
        line.strip_prefix("pub type ")
            .or(line.strip_prefix("pub struct "))
    });
    let name = |rest: &str| rest.split([' ', '(']).next().unwrap().to_owned();
    config.export.include = declared.map(name).collect();
    let mut text = Vec::new();
    let builder = cbindgen::Builder::new().with_config(config);
    builder
        .with_src(module)
        .generate()
        .unwrap()
        .write(&mut text);
    let body = String::from_utf8(text).unwrap();
    // A type's constants come out ahead of all types; they read better just before the functions.
    let (constants, rest): (Vec<_>, Vec<_>) = body
        .trim()
        .split("\n\n")
        .partition(|item| item.contains("\n#define "));
    let (types, functions): (Vec<_>, Vec<_>) = rest
        .into_iter()
        .partition(|item| item.contains("\ntypedef "));
    let functions = functions
        .iter()
        .map(|item| item.replace("struct wstr_", "wstr_"))
        .collect::<Vec<_>>();
    let items = [
        types,
        constants,
        functions.iter().map(String::as_str).collect(),
    ]
    .concat();
    let title = source.lines().next().unwrap().trim_start_matches("//! ");
    let rule = "-".repeat(96);
    let items = items.join("\n\n");
    Some(Section {
        title: title.to_owned(),
        text: format!("\n// {rule}\n// {title}\n// {rule}\n\n{items}\n"),
    })
}

fn generate(ffi: &Path) -> String {
    let modules = fs::read_to_string(ffi.join("mod.rs")).unwrap();
    let modules = modules
        .lines()
        .filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'));
    let files = modules.map(|module| ffi.join(module).with_extension("rs"));
    let sections: Vec<Section> = files
        .filter(|file| file.exists())
        .filter_map(|file| section(&file))
        .collect();
    let contents: String = sections
        .iter()
        .map(|section| format!(" *   {}\n", section.title))
        .collect();
    let sections: String = sections.into_iter().map(|section| section.text).collect();
    let preamble = fs::read_to_string(ffi.join("preamble.h")).unwrap();
    format!(
        "{}\n// The version of this header. wstr_version gives that of the library.\n\
         #define WSTR_VERSION_MAJOR {}\n#define WSTR_VERSION_MINOR {}\n#define WSTR_VERSION_PATCH {}\n\n\
         #ifdef __cplusplus\nextern \"C\" {{\n#endif\n{sections}\n#ifdef __cplusplus\n}}\n#endif\n\n#endif\n",
        preamble.replace("@CONTENTS@\n", &contents),
        env!("CARGO_PKG_VERSION_MAJOR"),
        env!("CARGO_PKG_VERSION_MINOR"),
        env!("CARGO_PKG_VERSION_PATCH"),
    )
}

#[test]
fn the_committed_header_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (path, generated) = (root.join("include/wstr.h"), generate(&root.join("src/ffi")));
    if env::var_os("WSTR_WRITE_HEADER").is_some() {
        fs::write(&path, &generated).unwrap();
    }
    let is_current = fs::read_to_string(path).unwrap() == generated;
    assert!(is_current, "include/wstr.h is stale: run `make header`");
}

#[test]
fn every_name_in_the_opening_comment_is_declared() {
    let header = include_str!("../../include/wstr.h");
    let (opening, declarations) = header.split_once("*/").unwrap();
    let words = opening.split(|it: char| !it.is_alphanumeric() && it != '_');
    let names: Vec<&str> = words.filter(|word| word.starts_with("wstr_")).collect();
    assert!(names.contains(&"wstr_propagator_propagate"));
    for name in names {
        let is_declared = ["(", ";"]
            .iter()
            .any(|end| declarations.contains(&format!(" {name}{end}")));
        assert!(is_declared, "{name} is not declared");
    }
}
