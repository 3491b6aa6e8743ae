//! Files that release 1.0 wrote, with the optimum and the solution that it gave for each.

use std::fs;
use std::path::PathBuf;

use wstr::format::Instance;

use crate::support::outcome;

fn path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests/formats/version_1", name]
        .iter()
        .collect()
}

#[test]
fn each_file_keeps_its_optimum_and_the_price_of_its_solution() {
    let expected = fs::read_to_string(path("expected.tsv")).unwrap();
    assert_eq!(expected.lines().count(), 24);
    for line in expected.lines().skip(1) {
        let [name, cost, solution] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line:?} is not three fields");
        };
        let instance = Instance::read(path(name)).unwrap();
        assert_eq!(instance.warnings().len(), 0, "{name}");
        assert_eq!(outcome(&instance), cost, "{name}");
        if cost != "infeasible" {
            let values = instance.read_assignment(solution.as_bytes(), name).unwrap();
            assert_eq!(
                instance.price(&values).unwrap().unwrap().to_string(),
                cost,
                "{name}"
            );
        }
    }
}
