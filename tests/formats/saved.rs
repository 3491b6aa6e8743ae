//! Names in other encodings, and text that lies across the blocks in which it is read.

use std::io::{self, Read};

use wstr::format::Instance;

use crate::support::{gzip, outcome, read, refusal, xcsp};

const CFN: &str = "{problem {name café mustbe <9}\n\
                   variables {thé [glacé brûlant]}\n\
                   functions {f {scope [thé] defaultcost 4 costs [brûlant 3]}}}";

fn latin1(text: &str) -> Vec<u8> {
    text.chars()
        .map(|each| u8::try_from(each).unwrap())
        .collect()
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn names_survive_every_encoding() {
    for bytes in [CFN.into(), latin1(CFN), utf16(CFN)] {
        let instance = read("m.cfn", bytes);
        assert_eq!(instance.name(), "café");
        assert_eq!(instance.variable_name(0).unwrap().to_string(), "thé");
        assert_eq!(instance.value_name(0, 1).unwrap().to_string(), "brûlant");
        assert_eq!(outcome(&instance), "3");
    }
    let text = xcsp("1 2", "semantics='supports'", "1 2", "maximalCost='1'");
    let text = text.replace("'t'", "'é'").replace("s t", "s &#233;");
    let declared = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{text}");
    let instance = read("m.xml", latin1(&declared));
    assert_eq!(instance.variable_name(1).unwrap().to_string(), "é");
}

/// Calls `check` with padding that puts each of the next `length` bytes last in a block, whatever its size up to 64 KiB.
fn across_blocks(length: usize, bytes_per_blank: usize, check: impl Fn(&str)) {
    for shift in 0..length {
        check(&" ".repeat((1 << 16) / bytes_per_blank - shift));
    }
}

#[test]
fn a_block_may_end_anywhere() {
    let soft = "semantics='soft' defaultCost='70'";
    let xml = xcsp(
        "-10 40..50",
        soft,
        "60:40 40|<!-- - -->25:-10 50",
        "maximalCost='99'",
    );
    let cases = [
        (
            "demo 2 30 1 200\n2 30\n2 1 0 60 2\n29 0 13\n10 1 1234567890123",
            "13",
        ),
        ("c comment\nMARKOV 1 2 1 1 0 2 0.5 1.000e0", "0.000000000"),
        (CFN, "3"),
        (&xml, "25"),
    ];
    for (text, expected) in cases {
        across_blocks(text.len(), 1, |padding| {
            assert_eq!(outcome(&read("m", format!("{padding}{text}"))), expected);
        });
    }
}

#[test]
fn a_block_may_end_within_a_character_or_a_line_end() {
    let text = "𝛼é 1 1 0 1 1";
    across_blocks(8, 1, |padding| {
        assert_eq!(read("m", format!("{padding}{text}")).name(), "𝛼é")
    });
    across_blocks(8, 2, |padding| {
        assert_eq!(read("m", utf16(&format!("{padding}{text}"))).name(), "𝛼é");
    });
    across_blocks(8, 1, |padding| {
        let error = refusal("m", format!("{padding}\r\n\r\nname x"));
        assert!(error.to_string().starts_with("m: line 3: "), "{error}");
    });
}

/// Gives a byte at a time, with an interruption before each.
struct Trickle<'a>(&'a [u8], bool);

impl Read for Trickle<'_> {
    fn read(&mut self, block: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        if self.1 {
            return Err(io::ErrorKind::Interrupted.into());
        }
        (&mut self.0).take(1).read(block)
    }
}

#[test]
fn a_slow_pipe_reads_like_a_file() {
    for bytes in [utf16(CFN), gzip(CFN.as_bytes())] {
        let instance = Instance::from_reader(Trickle(&bytes, false), "pipe", None).unwrap();
        assert_eq!(outcome(&instance), "3");
    }
}
