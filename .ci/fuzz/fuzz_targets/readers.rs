//! Any bytes are read or refused with a printable message. What is read survives every writer.

#![no_main]

use wstr::format::{Format, Instance};
use wstr::{Error, ErrorKind, Value};

/// A few bytes can declare millions of values or rows, and writing them would take the whole run.
const MOST_VALUES_AND_ROWS: u64 = 2000;
const MOST_WRITTEN_BYTES: usize = 1 << 16;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(mut instance) = read(bytes, None) else {
        return;
    };
    check_round_trips(&instance);
    // The text serves as a solution too, if only of the `<instantiation>` that it may hold.
    if let Err(error) = instance.read_solution(bytes, "input") {
        check_refusal(&error);
    }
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
    let outcome = Instance::from_reader(bytes, "input", format);
    let instance = outcome.inspect_err(check_refusal).ok()?;
    instance
        .warnings()
        .iter()
        .for_each(|text| check_message(text));
    Some(instance)
}

fn check_refusal(error: &Error) {
    use ErrorKind::{Limit, Parse, Unsupported};
    assert!(
        matches!(error.kind(), Limit | Parse | Unsupported),
        "{error:?}"
    );
    check_message(&error.to_string());
}

fn check_message(message: &str) {
    assert!(message.starts_with("input: "), "{message:?}");
    assert!(!message.contains(char::is_control), "{message:?}");
}

fn check_round_trips(instance: &Instance) {
    let (problem, sizes) = (instance.problem(), instance.problem().domain_sizes());
    let rows = problem
        .constraints()
        .iter()
        .map(|each| each.table().row_count() as u64);
    if sizes
        .iter()
        .copied()
        .map(u64::from)
        .chain(rows)
        .sum::<u64>()
        > MOST_VALUES_AND_ROWS
    {
        return;
    }
    for format in [Format::Wcsp, Format::Cfn, Format::Xcsp3] {
        let mut text = vec![0; MOST_WRITTEN_BYTES];
        let mut room = &mut text[..];
        match instance
            .losses(format)
            .and_then(|_| instance.write_to(&mut room, format))
        {
            Err(error) if matches!(error.kind(), ErrorKind::Limit | ErrorKind::Io) => continue,
            outcome => outcome.unwrap(),
        }
        let length = MOST_WRITTEN_BYTES - room.len();
        let copy = Instance::from_reader(&text[..length], "copy", Some(format)).unwrap();
        assert_eq!(copy.problem().domain_sizes(), sizes);
        for pattern in 0..8 {
            let value = |(place, size): (u32, &u32)| (pattern >> (place % 3)) % size;
            let assignment: Vec<Value> = (0..).zip(sizes).map(value).collect();
            if instance.price(&assignment).unwrap().is_some() {
                check_solution(instance, &assignment, &copy);
            } else if format != Format::Xcsp3 || instance.format() != Format::Xcsp {
                // Only XCSP 2.1 may have its values in an order that XCSP3 does not keep.
                assert_eq!(copy.price(&assignment).unwrap(), None, "{format}");
            }
        }
    }
}

fn check_solution(instance: &Instance, solution: &[Value], copy: &Instance) {
    let cost = instance.problem().cost(solution).unwrap();
    let total = instance.amount(cost).to_string();
    let text = instance.instantiation(solution, false).unwrap();
    if instance.format() == Format::Xcsp3 {
        let own = instance.read_solution(text.as_bytes(), "solution").unwrap();
        assert_eq!(
            (&*own.assignment, own.price),
            (solution, Some(instance.amount(cost)))
        );
    }
    let found = match (copy.format(), instance.format()) {
        (Format::Xcsp3, Format::Xcsp) => {
            copy.read_solution(text.as_bytes(), "solution")
                .unwrap()
                .price
        }
        _ => copy.price(solution).unwrap(),
    };
    let expected = match copy.format() {
        Format::Cfn => total,
        Format::Wcsp => cost.to_string(),
        _ => total.replace('.', "").parse::<i128>().unwrap().to_string(),
    };
    assert_eq!(found.unwrap().to_string(), expected, "{}", copy.format());
}
