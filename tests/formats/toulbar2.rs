//! toulbar2 reads what the writers write to the same optimum.

use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use wstr::format::{Format, Instance};

use crate::model::{Model, Syntax};
use crate::support::{folder, outcome, read};

fn solved_by_toulbar2(path: &Path) -> String {
    let output = Command::new("toulbar2").arg(path).output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    let optimum = text.lines().find_map(|line| line.strip_prefix("Optimum: "));
    match optimum {
        Some(rest) => rest.split(' ').next().unwrap().to_owned(),
        None if text.contains("No solution") => "infeasible".to_owned(),
        None => format!("{output:?}"),
    }
}

#[test]
#[ignore = "needs toulbar2"]
fn toulbar2_finds_the_same_optimum() {
    let folder = folder("toulbar2");
    let mut faults = Vec::new();
    for seed in 0..300 {
        let syntax = [Syntax::Wcsp, Syntax::Cfn, Syntax::Xcsp][seed % 3];
        let model = Model::random(&mut Rng::with_seed(seed as u64), syntax);
        let instance = read("model", model.text(syntax));
        for format in [Format::Wcsp, Format::Cfn] {
            let losses = instance.losses(format).unwrap();
            if losses.iter().any(|loss| loss.contains("toulbar2 drops")) {
                continue;
            }
            let path = folder.join(format!("{seed}.{format}"));
            instance.write(&path, None).unwrap();
            let (ours, theirs) = (
                outcome(&Instance::read(&path).unwrap()),
                solved_by_toulbar2(&path),
            );
            let agree = match (ours.parse::<f64>(), theirs.parse::<f64>()) {
                // toulbar2 prints its optimum by way of a float.
                (Ok(ours), Ok(theirs)) => (ours - theirs).abs() <= 1e-15 * ours.abs(),
                _ => ours == theirs,
            };
            if !agree {
                faults.push(format!("{}: {theirs}, not {ours}", path.display()));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
