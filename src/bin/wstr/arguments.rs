//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser, ValueParser};
use clap::{Arg, ArgAction, ArgMatches, value_parser};
use wstr::format::{Format, ReadOptions, TableOrder};
use wstr::limits::MAX_THREADS;
use wstr::{Kernel, Method, SolveOptions};

const KERNELS: &[Kernel] = &[Kernel::Tuned, Kernel::Reference, Kernel::Portable];

/// The formats that `convert` writes.
pub const WRITTEN: &[Format] = &[Format::Wcsp, Format::Cfn, Format::Xcsp3];

pub enum Command {
    Solve(Solve),
    Marginals(Question),
    Explain(Question),
    Check(Check),
    Info(Source),
    Convert(Convert),
}

/// Where the problem comes from.
pub struct Source {
    pub file: PathBuf,
    pub options: ReadOptions,
    pub evidence: Option<PathBuf>,
}

/// What the commands that search have in common.
pub struct Question {
    pub source: Source,
    /// All but the upper bound, which has no meaning until the file is read.
    pub options: SolveOptions,
    pub upper_bound: Option<String>,
    /// Each as `VARIABLE=VALUE`.
    pub fixed: Vec<String>,
    pub start: Option<PathBuf>,
    pub style: Style,
}

pub struct Solve {
    pub question: Question,
    /// If several are asked for: how many, or `None` for all.
    pub solutions: Option<Option<u64>>,
    pub write_solution: Option<PathBuf>,
    /// Whether the text shows what each strategy spent and gained.
    pub statistics: bool,
    /// Whether the JSON lists each better solution's cost and time.
    pub improvements: bool,
}

/// What a search prints.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Text,
    Json,
    Competition,
}

pub struct Check {
    pub source: Source,
    pub solution: PathBuf,
    pub json: bool,
}

pub struct Convert {
    pub source: Source,
    pub output: PathBuf,
    pub to: Option<Format>,
}

impl Command {
    /// Ends the process after printing the help, the version or a complaint.
    pub fn parse() -> Self {
        let matches = grammar().get_matches();
        let (name, given) = matches.subcommand().expect("a command is required");
        let mut options = ReadOptions::default();
        options.format = optional(given, "format");
        options.table_order = optional(given, "table-order");
        let source = Source {
            file: required(given, "FILE"),
            options,
            evidence: optional(given, "evidence"),
        };
        match name {
            "solve" => Self::Solve(Solve {
                question: Question {
                    start: optional(given, "start"),
                    style: match given.get_flag("competition") {
                        true => Style::Competition,
                        false => style(given),
                    },
                    ..question(source, given)
                },
                solutions: optional(given, "solutions"),
                write_solution: optional(given, "write-solution"),
                statistics: given.get_flag("stats"),
                improvements: given.get_flag("improvements"),
            }),
            "marginals" => Self::Marginals(question(source, given)),
            "explain" => Self::Explain(question(source, given)),
            "check" => Self::Check(Check {
                source,
                solution: required(given, "SOLUTION"),
                json: given.get_flag("json"),
            }),
            "convert" => Self::Convert(Convert {
                source,
                output: required(given, "OUTPUT"),
                to: optional(given, "to"),
            }),
            _ => Self::Info(source),
        }
    }
}

fn question(source: Source, given: &ArgMatches) -> Question {
    let mut options = SolveOptions::default();
    options.method = required(given, "consistency");
    options.kernel = required(given, "kernel");
    options.time_limit = optional(given, "time-limit");
    options.node_limit = optional(given, "node-limit");
    options.memory_limit = optional(given, "memory-limit").unwrap_or(options.memory_limit);
    options.threads = required(given, "threads");
    let fixed = given.get_many("fix").into_iter().flatten();
    Question {
        source,
        options,
        upper_bound: optional(given, "upper-bound"),
        fixed: fixed.cloned().collect(),
        start: None,
        style: style(given),
    }
}

fn style(given: &ArgMatches) -> Style {
    match given.get_flag("json") {
        true => Style::Json,
        false => Style::Text,
    }
}

fn optional<T: Clone + Send + Sync + 'static>(given: &ArgMatches, name: &str) -> Option<T> {
    given.get_one(name).cloned()
}

fn required<T: Clone + Send + Sync + 'static>(given: &ArgMatches, name: &str) -> T {
    optional(given, name).expect("it is required or has a default")
}

fn grammar() -> clap::Command {
    let check = command("check", "Price a solution").arg(json()).arg(path(
        "SOLUTION",
        "An index, a name or variable=value for each variable, an XCSP3 instantiation or a UAI result; - is standard input",
    ));
    let convert = command("convert", "Write a file as .wcsp, .cfn or XCSP3").args([
        path(
            "OUTPUT",
            "A .wcsp, .cfn or .xml file, with .gz, .xz, .lzma or .bz2 to compress it, or - for standard output",
        ),
        choice("to", "FORMAT", WRITTEN, Format::name)
            .help("Write this format, whatever the extension"),
    ]);
    clap::Command::new("wstr")
        .version(env!("CARGO_PKG_VERSION"))
        .about(
            "Solves weighted CSPs whose constraints are tables.\n\
             Reads .wcsp, .cfn, .uai, .LG, XCSP 2.1 and XCSP3 files, plain or compressed with gzip, xz, lzma or bzip2.",
        )
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommand(solve_grammar())
        .subcommand(search_command("marginals", "Find the best total that each value allows"))
        .subcommand(search_command("explain", "Find the tables and choices that leave no solution"))
        .subcommand(check)
        .subcommand(command("info", "Sum up a file's variables, arities, rows and defaults"))
        .subcommand(convert)
}

/// A command with the arguments of a [`Question`].
fn search_command(name: &'static str, about: &'static str) -> clap::Command {
    let threads = RangedU64ValueParser::<usize>::new().range(1..=MAX_THREADS as u64);
    command(name, about).args([
        option("fix", "VARIABLE=VALUE", value_parser!(String))
            .action(ArgAction::Append)
            .help("Give a variable this value, each by its name; may be repeated"),
        choice("consistency", "METHOD", Method::ALL, Method::name)
            .default_value(Method::default().name())
            .help("What to maintain at each node"),
        choice("kernel", "KERNEL", KERNELS, kernel_name)
            .default_value(kernel_name(Kernel::default()))
            .help("The code that scans tables"),
        option("time-limit", "SECONDS", seconds)
            .allow_negative_numbers(true)
            .help("Stop after this long, loading included"),
        option("node-limit", "NODES", value_parser!(u64)).help("Stop after this many nodes"),
        option("memory-limit", "SIZE", bytes)
            .help("Let joins hold this much, such as 512M; 2G by default. Reaching it ends the joins, and never the search"),
        option("upper-bound", "COST", value_parser!(String))
            .allow_negative_numbers(true)
            .help("Look only for solutions strictly better than this, in the file's own units"),
        option("threads", "COUNT", threads)
            .default_value("1")
            .help("Search on this many threads; with one, runs are repeatable"),
        json(),
    ])
}

fn solve_grammar() -> clap::Command {
    search_command("solve", "Find a best solution and prove it").args([
        option("solutions", "N|all", count)
            .conflicts_with("competition")
            .help("List the N best solutions, or all, from the best on"),
        option("start", "SOLUTION", value_parser!(PathBuf))
            .help("Begin with this solution as the best, in any form that `check` reads"),
        option("write-solution", "FILE", value_parser!(PathBuf))
            .short('w')
            .help("Write the best solution there, as toulbar2 does: a line of value indices"),
        Arg::new("competition")
            .long("competition")
            .action(ArgAction::SetTrue)
            .conflicts_with("json")
            .help("Print the o, s and v lines of the XCSP3 competition"),
        Arg::new("stats")
            .long("stats")
            .action(ArgAction::SetTrue)
            .help("Show what each strategy of the search spent and gained; the JSON always does"),
        Arg::new("improvements")
            .long("improvements")
            .action(ArgAction::SetTrue)
            .requires("json")
            .conflicts_with_all(["solutions", "competition"])
            .help("With --json, list the cost and time of each better solution"),
    ])
}

/// A command with the arguments of a [`Source`].
fn command(name: &'static str, about: &'static str) -> clap::Command {
    let options = [
        choice("format", "FORMAT", Format::ALL, Format::name)
            .help("Read it as this format, whatever its extension and content"),
        choice("table-order", "ORDER", TableOrder::ALL, TableOrder::name).help(
            "Which variable varies fastest in a .uai table; pgmpy's BAYES needs first-fastest",
        ),
        option("evidence", "EVID", value_parser!(PathBuf))
            .help("Fix the variables that this file observes, on top of any FILE.evid"),
    ];
    clap::Command::new(name)
        .about(about)
        .arg(path("FILE", "The problem, or - for standard input"))
        .args(options.map(|option| option.help_heading("Input options")))
}

fn path(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name)
        .required(true)
        .value_parser(value_parser!(PathBuf))
        .help(help)
}

fn json() -> Arg {
    let flag = Arg::new("json").long("json").action(ArgAction::SetTrue);
    flag.help("Print one JSON object and nothing else")
}

fn option(name: &'static str, value: &'static str, parser: impl Into<ValueParser>) -> Arg {
    Arg::new(name)
        .long(name)
        .value_name(value)
        .value_parser(parser)
}

fn choice<T: Copy + Send + Sync>(
    name: &'static str,
    value: &'static str,
    choices: &'static [T],
    name_of: fn(T) -> &'static str,
) -> Arg {
    let names = PossibleValuesParser::new(choices.iter().copied().map(name_of));
    let parser = names.try_map(move |given| {
        let mut choices = choices.iter().copied();
        let choice = choices.find(|&choice| name_of(choice).eq_ignore_ascii_case(&given));
        choice.ok_or("no such choice")
    });
    option(name, value, parser).ignore_case(true)
}

fn kernel_name(kernel: Kernel) -> &'static str {
    match kernel {
        Kernel::Reference => "reference",
        Kernel::Portable => "portable",
        _ => "tuned",
    }
}

fn count(text: &str) -> Result<Option<u64>, &'static str> {
    match text.parse() {
        Ok(count @ 1..) => Ok(Some(count)),
        _ if text.eq_ignore_ascii_case("all") => Ok(None),
        _ => Err("expected `all`, or a number from 1 up"),
    }
}

/// A size with its unit. A bare number is refused, since other solvers read it as anything from bytes to megabytes.
fn bytes(text: &str) -> Result<usize, &'static str> {
    let unit = text.trim_start_matches(|it: char| it.is_ascii_digit() || it == '.');
    let number: Option<f64> = text[..text.len() - unit.len()].parse().ok();
    let bits = match unit.trim_start().to_ascii_uppercase().as_str() {
        "" if number == Some(0.0) => Some(0),
        "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let size = number
        .zip(bits)
        .map(|(number, bits)| (number * 2f64.powi(bits)) as usize);
    size.ok_or("expected a size with its unit, such as 512M or 4G")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds, 0 or more"),
    }
}
