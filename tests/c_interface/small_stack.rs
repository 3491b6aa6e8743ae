//! Every group of C calls fits in the stack that the manual states.

use crate::program::{Program, cases};

cases!(Program::build(&["tests/c_interface/small_stack.c"], &[]);
    tables, propagators, networks, changes, searches, questions);

#[cfg(feature = "formats")]
mod files {
    use crate::program::{in_checkout, scratch};

    fn run(case: &str, paths: &[String]) -> String {
        let paths = paths.iter().map(String::as_str);
        let arguments: Vec<_> = [case].into_iter().chain(paths).collect();
        super::CASES.run(&arguments)
    }

    #[test]
    #[cfg_attr(not(unix), ignore = "needs Unix")]
    fn builders() {
        run("builders", &[]);
    }

    #[test]
    #[cfg_attr(not(unix), ignore = "needs Unix")]
    fn the_deepest_nesting() {
        run("nesting", &[]);
    }

    #[test]
    #[cfg_attr(not(unix), ignore = "needs Unix")]
    fn each_reader() {
        let table = std::fs::read_to_string(in_checkout("tests/corners/expected.tsv")).unwrap();
        let (mut paths, mut expected) = (Vec::new(), String::new());
        for line in table.lines().skip(1) {
            let fields: Vec<_> = line.split('\t').collect();
            paths.push(format!("tests/corners/{}", fields[0]));
            expected += if fields[1] == "error" {
                "error\n"
            } else {
                "read\n"
            };
        }
        assert_eq!(run("readers", &paths), expected);
    }

    #[test]
    #[cfg_attr(not(unix), ignore = "needs Unix")]
    fn each_writer_and_compression() {
        let names = ["wcsp", "cfn", "xml"].into_iter().flat_map(|format| {
            ["", ".gz", ".xz", ".lzma", ".bz2"]
                .map(|packing| format!("small_stack.{format}{packing}"))
        });
        let paths: Vec<_> = names
            .map(|name| scratch(&name).display().to_string())
            .collect();
        run("writers", &paths);
    }
}
