//! Gives the shared library its soname when asked. Tells the tests which target to compile C for,
//! and whether Gecode and toulbar2 are at hand.

use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=WSTR_SONAME");
    // Only an installed library gets one. A program linked in the build folder
    // would look for a file of that name, which Cargo does not make.
    if let Ok(soname) = env::var("WSTR_SONAME") {
        name_library(&soname);
    }
    for name in ["TARGET", "HOST"] {
        let triple = env::var(name).expect("Cargo sets this");
        println!("cargo::rustc-env=WSTR_{name}={triple}");
    }
    look_for_gecode();
    look_for_toulbar2();
}

/// On macOS the counterpart of a soname is an install name. A DLL has neither.
fn name_library(soname: &str) {
    let link = |argument: &str| println!("cargo::rustc-link-arg-cdylib=-Wl,{argument}");
    if env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
        let [major, minor, patch] = ["MAJOR", "MINOR", "PATCH"]
            .map(|part| env::var(format!("CARGO_PKG_VERSION_{part}")).expect("Cargo sets this"));
        link(&format!("-install_name,@rpath/{soname}"));
        link(&format!("-compatibility_version,{major}"));
        link(&format!("-current_version,{major}.{minor}.{patch}"));
        // Leaves room for a packager to put an absolute path in its place.
        link("-headerpad_max_install_names");
    } else if env::var_os("CARGO_CFG_UNIX").is_some() {
        link(&format!("-soname,{soname}"));
    }
}

/// Without Gecode's headers in a usual place or on `CPATH`, its plug-in's tests are reported as ignored.
fn look_for_gecode() {
    println!("cargo::rustc-check-cfg=cfg(gecode)");
    println!("cargo::rerun-if-env-changed=CPATH");
    let given = env::var_os("CPATH").unwrap_or_default();
    let usual = ["/usr/include", "/usr/local/include"].map(PathBuf::from);
    let mut folders = env::split_paths(&given).chain(usual);
    if folders.any(|folder| folder.join("gecode/kernel.hh").exists()) {
        println!("cargo::rustc-cfg=gecode");
    }
}

/// Without these settings, the plug-in's tests are reported as ignored.
fn look_for_toulbar2() {
    println!("cargo::rustc-check-cfg=cfg(toulbar2, toulbar2_mpi)");
    println!("cargo::rerun-if-env-changed=TOULBAR2_DIR");
    let Some(tree) = env::var_os("TOULBAR2_DIR").filter(|tree| !tree.is_empty()) else {
        return;
    };
    println!("cargo::rustc-cfg=toulbar2");
    let settings = Path::new(&tree).join("build/tb2config/tb2config.hpp");
    println!("cargo::rerun-if-changed={}", settings.display());
    if fs::read_to_string(settings).is_ok_and(|text| text.contains("#define OPENMPI")) {
        println!("cargo::rustc-cfg=toulbar2_mpi");
    }
}
