//! Gives the shared library its soname when asked, and tells the tests which target to compile C for.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=WSTR_SONAME");
    // Only an installed library gets one. A program linked in the build folder
    // would look for a file of that name, which Cargo does not make.
    if let Ok(soname) = env::var("WSTR_SONAME") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,{soname}");
    }
    for name in ["TARGET", "HOST"] {
        let triple = env::var(name).expect("Cargo sets this");
        println!("cargo::rustc-env=WSTR_{name}={triple}");
    }
}
