//! Compiles a C or C++ program against the shared library that `cargo test` has just built, and runs it.
//!
//! Two variables put every program under a checker:
//!
//! - `WSTR_TEST_RUNNER`, a command to run it under, such as valgrind with its options
//! - `WSTR_TEST_SANITIZE`, the compiler's sanitizers: `address,undefined`

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// A path within the checkout.
pub fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A path for what the tests write. Each profile has a folder of its own.
pub fn scratch(name: &str) -> PathBuf {
    let folder = shared_library().with_file_name("c_interface");
    std::fs::create_dir_all(&folder).unwrap();
    folder.join(name)
}

/// The shared library lies beside the test's own executable.
pub fn shared_library() -> PathBuf {
    let name = format!("{}wstr{}", env::consts::DLL_PREFIX, env::consts::DLL_SUFFIX);
    env::current_exe().unwrap().with_file_name(name)
}

/// The compiler of C99 or C++11, with every warning an error. A later `-std=` wins.
pub fn compiler(is_cpp: bool) -> Command {
    let mut command = cc::Build::new()
        .target(env!("WSTR_TARGET"))
        .host(env!("WSTR_HOST"))
        .opt_level(0)
        .debug(true)
        .cargo_metadata(false)
        .emit_rerun_if_env_changed(false)
        .cpp(is_cpp)
        .include(in_checkout("include"))
        .get_compiler()
        .to_command();
    command.arg(if is_cpp { "-std=c++11" } else { "-std=c99" });
    command.args(["-Wall", "-Wextra", "-pedantic", "-Werror", "-pthread"]);
    if let Ok(sanitizers) = env::var("WSTR_TEST_SANITIZE") {
        command.arg(format!("-fsanitize={sanitizers}"));
        command.arg("-fno-sanitize-recover=all");
    }
    command
}

/// Runs a command to its end, whatever its exit status.
pub fn finish(command: &mut Command) -> Output {
    command
        .output()
        .unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"))
}

/// Runs a command that must succeed, and returns its standard output.
pub fn succeed(command: &mut Command) -> String {
    let output = finish(command);
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    let complaint = String::from_utf8_lossy(&output.stderr);
    let status = output.status;
    assert!(status.success(), "{command:?}: {status}\n{text}{complaint}");
    text
}

/// A compiled program.
pub struct Program(PathBuf);

impl Program {
    /// Compiles sources, given from the root of the checkout, as C++ if the first ends in `.cpp`.
    /// `flags` come last, so they may name libraries.
    ///
    /// The program is named after its first source. Tests that share one must build it once, in a `LazyLock`.
    pub fn build(sources: &[&str], flags: &[&str]) -> Self {
        let first = Path::new(sources[0]).file_name().unwrap();
        let path = scratch(&first.to_string_lossy().replace('.', "_"));
        let mut command = compiler(sources[0].ends_with(".cpp"));
        command.args(sources.iter().map(|source| in_checkout(source)));
        // Linked by its full path, no other copy of the library can stand in for it.
        command.arg(shared_library()).args(flags);
        succeed(command.arg("-o").arg(&path));
        Self(path)
    }

    /// The command that runs the program from the root of the checkout, under the runner if there is one.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let runner = env::var("WSTR_TEST_RUNNER").unwrap_or_default();
        let mut words = runner
            .split_whitespace()
            .map(Path::new)
            .chain([self.0.as_path()]);
        let mut command = Command::new(words.next().unwrap());
        command.args(words).args(arguments);
        command.current_dir(in_checkout(""));
        command
    }

    /// Runs the program, which must succeed, and returns its standard output.
    pub fn run(&self, arguments: &[&str]) -> String {
        succeed(&mut self.command(arguments))
    }
}

/// A test for each case of a program that picks one by name, as `run_case` in expect.h does.
/// `$program` gives `None` to skip them.
macro_rules! cases {
    (@with #[$condition:meta] $program:expr; $($case:ident),+) => {
        static CASES: std::sync::LazyLock<crate::program::Program> =
            std::sync::LazyLock::new(|| $program);
        $(#[test]
        #[$condition]
        fn $case() {
            CASES.run(&[stringify!($case)]);
        })+
    };
    ($program:expr; $($case:ident),+) => {
        crate::program::cases!(@with #[cfg_attr(not(unix), ignore = "needs Unix")]
            $program; $($case),+);
    };
}
pub(crate) use cases;
