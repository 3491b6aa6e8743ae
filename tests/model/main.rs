//! The model-based tester: seeded scripts of C calls, checked against plain models and shrunk when they fail.

mod driver;
#[path = "../oracle/mod.rs"]
mod oracle;

use std::panic::catch_unwind;
use std::{env, fs};

use driver::call::CALLS;
use driver::{STEP_BYTES, play};
use fastrand::Rng;

const STEPS_PER_SCRIPT: usize = 400;

/// Drops runs of steps, ever shorter ones, for as long as the script still fails.
fn shrink(mut script: Vec<u8>, fails: impl Fn(&[u8]) -> bool) -> Vec<u8> {
    let mut steps = script.len() / STEP_BYTES;
    while steps > 0 {
        let (length, mut start) = (script.len(), 0);
        while start < script.len() {
            let end = script.len().min(start + steps * STEP_BYTES);
            let shorter = [&script[..start], &script[end..]].concat();
            if fails(&shorter) {
                script = shorter;
            } else {
                start = end;
            }
        }
        if script.len() == length {
            steps /= 2;
        }
    }
    script
}

fn play_seed(seed: u64) {
    let mut script = vec![0; STEPS_PER_SCRIPT * STEP_BYTES];
    Rng::with_seed(seed).fill(&mut script);
    let fails = |script: &[u8]| catch_unwind(|| play(script)).is_err();
    if fails(&script) {
        let script = shrink(script, fails);
        let path = format!("{}/script-{seed}", env!("CARGO_TARGET_TMPDIR"));
        fs::write(&path, &script).unwrap();
        let steps = script.len() / STEP_BYTES;
        eprintln!("seed {seed} fails in {steps} steps: replay them with WSTR_SCRIPT={path}");
        play(&script);
        panic!("the failure does not repeat");
    }
}

#[test]
fn the_c_interface_follows_the_model() {
    match env::var_os("WSTR_SCRIPT") {
        Some(path) => play(&fs::read(path).unwrap()),
        None => oracle::seeds(300).for_each(play_seed),
    }
}

#[test]
#[ignore = "the long mode takes minutes"]
fn long_mode() {
    let (wanted, mut scripts) = (oracle::setting("WSTR_CALLS").unwrap_or(10_000_000), 0);
    while CALLS.get() < wanted {
        // These seeds are not those of the quick mode.
        play_seed(u64::MAX - scripts);
        scripts += 1;
    }
    let (steps, calls) = (scripts * STEPS_PER_SCRIPT as u64, CALLS.get());
    println!("{scripts} scripts, {steps} steps and {calls} calls with no mismatch");
}

#[test]
fn a_failing_script_shrinks_to_the_steps_that_matter() {
    let script: Vec<u8> = (0..100).flat_map(|step| [step; STEP_BYTES]).collect();
    let fails = |script: &[u8]| [7, 8, 93].iter().all(|step| script.contains(step));
    let expected = [7, 8, 93].map(|step| [step; STEP_BYTES]).concat();
    assert_eq!(shrink(script, fails), expected);
}
