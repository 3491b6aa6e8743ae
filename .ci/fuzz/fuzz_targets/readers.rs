//! Any bytes are read or refused with a printable message. What is read survives both writers.

#![no_main]

use wstr::format::{Format, Instance};
use wstr::{ErrorKind, Value};

/// A few bytes can declare millions of values, and writing their names would take the whole run.
const MOST_VALUES: u64 = 2000;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(mut instance) = read(bytes, None) else {
        return;
    };
    check_round_trips(&instance);
    if instance.is_probabilistic() {
        for format in [Format::Uai, Format::Lg] {
            read(bytes, Some(format)).inspect(check_round_trips);
        }
        // The last line serves as evidence too.
        let last_line = bytes.trim_ascii_end().rsplit(|&byte| byte == b'\n').next();
        if instance
            .read_evidence(last_line.unwrap(), "evidence")
            .is_ok()
        {
            check_round_trips(&instance);
        }
    }
});

fn read(bytes: &[u8], format: Option<Format>) -> Option<Instance> {
    let outcome = Instance::from_reader(bytes, "input", format).inspect_err(|error| {
        use ErrorKind::{Limit, Parse, Unsupported};
        let message = error.to_string();
        assert!(
            matches!(error.kind(), Limit | Parse | Unsupported),
            "{error:?}"
        );
        assert!(message.starts_with("input: "), "{error:?}");
        assert!(!message.contains(char::is_control), "{error:?}");
    });
    outcome.ok()
}

fn check_round_trips(instance: &Instance) {
    let sizes = instance.problem().domain_sizes();
    if sizes.iter().copied().map(u64::from).sum::<u64>() > MOST_VALUES {
        return;
    }
    for format in [Format::Wcsp, Format::Cfn] {
        let mut text = Vec::new();
        instance.losses(format).unwrap();
        instance.write_to(&mut text, format).unwrap();
        let copy = Instance::from_reader(&text[..], "copy", Some(format)).unwrap();
        assert_eq!(copy.problem().domain_sizes(), sizes);
        for pattern in 0..8 {
            let value = |(place, size): (u32, &u32)| (pattern >> (place % 3)) % size;
            let assignment: Vec<Value> = (0..).zip(sizes).map(value).collect();
            let cost = instance.problem().cost(&assignment).unwrap();
            let expected = instance.price(&assignment).unwrap().map(|_| match format {
                Format::Cfn => instance.amount(cost).to_string(),
                _ => cost.to_string(),
            });
            let found = copy.price(&assignment).unwrap();
            assert_eq!(found.map(|amount| amount.to_string()), expected, "{format}");
        }
    }
}
