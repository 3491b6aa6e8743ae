//! `wstr convert`.

use std::fs;

use crate::support::{clique, feed, folder, limited, run, tool};

#[test]
fn the_optimum_is_kept() {
    let folder = folder("kept");
    for name in ["m.wcsp", "m.cfn.xz"] {
        let path = format!("{folder}/{name}");
        let converted = run(&["convert", "w01_sparse_arity4.wcsp", &path]);
        assert_eq!((converted.text(), &*converted.errors), ("", ""));
        assert_eq!(run(&["solve", &path, "--json"]).json()["cost"], 3);
    }
}

#[test]
fn cfn_goes_through_a_pipe_as_strict_json() {
    let converted = run(&["convert", "c03_maximise.cfn", "-", "--to", "cfn"]);
    assert_eq!(converted.json()["problem"]["mustbe"], ">-10.0");
    assert_eq!(
        feed(tool(&["solve", "-", "--json"]), converted.text()).json()["cost"],
        3.5
    );
}

#[test]
fn what_is_lost_is_said() {
    let converted = run(&["convert", "c03_maximise.cfn", "-", "--to", "wcsp"]);
    assert!(converted.errors.contains("note: .wcsp has no names"));
    assert!(
        converted.errors.contains("stands for 5.0 - c * 0.1"),
        "{converted:?}"
    );
    assert_eq!(
        feed(tool(&["solve", "-", "--json"]), converted.text()).json()["cost"],
        15
    );
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn a_failure_leaves_the_old_file_and_nothing_else() {
    let folder = folder("failure");
    let (old, new) = (format!("{folder}/old.cfn"), format!("{folder}/new.cfn"));
    fs::write(&old, "old").unwrap();
    for path in [&old, &new] {
        run(&["convert", "w10_keyword.wcsp", path]).assert_refused("salldiff");
        feed(limited("-f 1", &["convert", "-", path]), clique(20)).assert_refused("cannot write");
    }
    run(&["convert", "w02_shared.wcsp", &format!("{folder}/m.uai")]).assert_refused("--to");
    assert_eq!(fs::read_to_string(old).unwrap(), "old");
    assert_eq!(fs::read_dir(folder).unwrap().count(), 1);
}
