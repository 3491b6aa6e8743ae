//! Paths: what is found beside a file, and what a write leaves behind.

use std::fs;

use wstr::ErrorKind;
use wstr::format::{Format, Instance};

use crate::support::{folder, outcome, read};

const DEMO: &str = "demo 2 3 2 20 2 3 2 1 0 6 1 2 0 1 0 2 0";

#[test]
fn a_path_that_cannot_be_read_is_named() {
    let folder = folder("unreadable");
    for path in [folder.join("absent.wcsp"), folder] {
        let error = Instance::read(&path).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Io);
        assert!(error.to_string().starts_with(path.to_str().unwrap()));
    }
}

#[test]
fn bad_evidence_is_not_passed_over() {
    let folder = folder("evidence");
    fs::write(folder.join("m.uai"), "MARKOV 1 2 0").unwrap();
    fs::write(folder.join("m.uai.evid"), "1 0 2").unwrap();
    let error = Instance::read(folder.join("m.uai")).unwrap_err();
    assert!(error.to_string().contains("m.uai.evid: line 1"), "{error}");
}

#[test]
fn the_name_picks_the_format_and_the_compression() {
    let folder = folder("written");
    let names: [(_, &[u8]); 6] = [
        ("m.wcsp", b"demo"),
        ("m.CFN", b"{"),
        ("m.wcsp.gz", b"\x1f\x8b"),
        ("m.cfn.xz", b"\xfd7zXZ"),
        ("m.cfn.lzma", b"\x5d\0\0"),
        ("m.cfn.bz2", b"BZh"),
    ];
    for (name, start) in names {
        read("demo", DEMO).write(folder.join(name), None).unwrap();
        assert!(fs::read(folder.join(name)).unwrap().starts_with(start));
        assert_eq!(outcome(&Instance::read(folder.join(name)).unwrap()), "3");
    }
    assert_eq!(fs::read_dir(folder).unwrap().count(), names.len());
}

#[test]
fn a_refused_write_touches_nothing() {
    let folder = folder("refused");
    let instance = read("demo", DEMO);
    for (name, kind) in [
        ("m.uai", ErrorKind::Unsupported),
        ("m", ErrorKind::InvalidArgument),
    ] {
        fs::write(folder.join(name), "old").unwrap();
        assert_eq!(
            instance.write(folder.join(name), None).unwrap_err().kind(),
            kind
        );
        assert_eq!(fs::read_to_string(folder.join(name)).unwrap(), "old");
    }
    let error = instance
        .write(folder.join("absent/m.cfn"), None)
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io);
    assert_eq!(fs::read_dir(folder).unwrap().count(), 2);
}

#[test]
fn overwriting_replaces_a_file_that_is_being_read() {
    let folder = folder("replaced");
    let path = folder.join("déjà 表.wcsp");
    fs::write(&path, "old").unwrap();
    let reader = fs::File::open(&path).unwrap();
    read("demo", DEMO).write(&path, None).unwrap();
    assert_eq!(std::io::read_to_string(reader).unwrap(), "old");
    assert_eq!(outcome(&Instance::read(path).unwrap()), "3");
    assert_eq!(fs::read_dir(folder).unwrap().count(), 1);
}

#[test]
#[cfg(not(unix))]
#[ignore = "needs Unix"]
fn overwriting_keeps_the_link_and_the_permissions() {}

#[test]
#[cfg(unix)]
fn overwriting_keeps_the_link_and_the_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = folder("linked");
    let (target, link) = (folder.join("target"), folder.join("link.wcsp"));
    fs::write(&target, "old").unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o600)).unwrap();
    symlink(&target, &link).unwrap();
    read("demo", DEMO).write(&link, None).unwrap();
    assert!(link.is_symlink());
    assert_eq!(
        fs::metadata(&target).unwrap().permissions().mode() & 0o777,
        0o600
    );
    assert_eq!(outcome(&Instance::read(target).unwrap()), "3");
}

#[test]
fn a_full_stream_is_an_error() {
    let error = read("demo", DEMO).write_to(&mut [0; 10][..], Format::Cfn);
    assert_eq!(error.unwrap_err().kind(), ErrorKind::Io);
}
