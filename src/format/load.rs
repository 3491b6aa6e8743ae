//! Opens files and streams, and hands each to the reader of its format.

use std::ffi::OsString;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::detect::name_without_compression;
use super::input::{self, Scanner, io_error, is_blank, unexpected};
use super::markup::Markup;
use super::{Format, Instance, ReadOptions, cfn, foreign, uai, wcsp, xcsp, xcsp3};
use crate::error::{ErrorKind, Result, fail, try_format};
use crate::memory::{self, Grow};

impl Instance {
    /// Reads a file, plain or compressed with gzip, xz, lzma or bzip2.
    ///
    /// The extension tells the format, or else the content does. For a network
    /// `m.uai` or `m.uai.gz`, the evidence in `m.uai.evid` is read too if that file exists.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_as(path, None)
    }

    /// Like [`read`](Self::read), but a `format`, if given, overrules the extension.
    pub fn read_as(path: impl AsRef<Path>, format: Option<Format>) -> Result<Self> {
        Self::read_with(path, &ReadOptions::with_format(format))
    }

    /// Like [`read`](Self::read), with options.
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let mut instance = load(&mut open(path)?, path, options)?;
        if instance.is_probabilistic() {
            instance.read_evidence_beside(path)?;
        }
        Ok(instance)
    }

    /// Reads a stream or a buffer, plain or compressed.
    ///
    /// `name` stands in messages. With no `format`, its extension tells the format, or else the content does.
    pub fn from_reader(reader: impl Read, name: &str, format: Option<Format>) -> Result<Self> {
        Self::from_reader_with(reader, name, &ReadOptions::with_format(format))
    }

    /// Like [`from_reader`](Self::from_reader), with options.
    pub fn from_reader_with(
        mut reader: impl Read,
        name: &str,
        options: &ReadOptions,
    ) -> Result<Self> {
        load(&mut reader, Path::new(name), options)
    }

    /// Fixes the variables that an `.evid` file observes. After a failure the instance is as it was.
    pub fn read_evidence(&mut self, mut reader: impl Read, name: &str) -> Result<()> {
        self.load_evidence(&mut reader, &name)
    }

    /// Like [`read_evidence`](Self::read_evidence), from a path.
    pub fn read_evidence_file(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.load_evidence(&mut open(path)?, &path.display())
    }

    fn load_evidence(&mut self, reader: &mut dyn Read, name: &dyn Display) -> Result<()> {
        let (problem, warnings) = input::scan(reader, name, |scanner| {
            let problem = uai::with_evidence(scanner, &self.problem)?;
            Ok((problem, scanner.take_warnings()))
        })?;
        self.warnings.try_reserve(warnings.len())?;
        self.evidence
            .try_push(try_format(format_args!("{name}"))?)?;
        // Whoever names the evidence has chosen it.
        if std::mem::take(&mut self.has_unused_evidence) {
            self.warnings.pop();
        }
        self.warnings.extend(warnings);
        self.problem = problem;
        Ok(())
    }

    fn read_evidence_beside(&mut self, network: &Path) -> Result<()> {
        let whole_name = Path::new(network.file_name().unwrap_or_default());
        let name = name_without_compression(network);
        for stem in [name, whole_name] {
            if let Some((path, file)) = find_evidence(network, stem)? {
                let mut file = file.map_err(|error| io_error(&path.display(), &error))?;
                self.load_evidence(&mut file, &path.display())?;
                break;
            }
        }
        let stem = Path::new(name.file_stem().unwrap_or_default());
        if stem != name
            && let Some((path, _)) = find_evidence(network, stem)?
        {
            self.warnings.try_push(try_format(format_args!(
                "{0}: this evidence file lies unused; to use it, give --evidence {0} or name it {1}.evid",
                path.display(),
                name.display()
            ))?)?;
            self.has_unused_evidence = true;
        }
        Ok(())
    }
}

fn open(path: &Path) -> Result<File> {
    check_room_for_paths(path)?;
    File::open(path).map_err(|error| io_error(&path.display(), &error))
}

/// The file `stem.evid` in the folder of `network`, if there is one.
fn find_evidence(network: &Path, stem: &Path) -> Result<Option<(OsString, io::Result<File>)>> {
    for extension in [
        ".evid",
        ".EVID",
        ".evid.gz",
        ".evid.xz",
        ".evid.bz2",
        ".evid.lzma",
    ] {
        check_room_for_paths(network)?;
        let mut path = network.with_file_name(stem).into_os_string();
        path.push(extension);
        match File::open(&path) {
            Err(error) if means_absent(&error) => {}
            file => return Ok(Some((path, file))),
        }
    }
    Ok(None)
}

fn means_absent(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidFilename, NotFound};
    matches!(error.kind(), NotFound | InvalidFilename)
}

/// The standard library copies paths with no way to fail.
pub(super) fn check_room_for_paths(path: &Path) -> Result<()> {
    memory::headroom(8 * (path.as_os_str().len() + 64))
}

fn load(reader: &mut dyn Read, name: &Path, options: &ReadOptions) -> Result<Instance> {
    input::scan(reader, &name.display(), |scanner| {
        if scanner.skip(is_blank)?.is_none() {
            return fail!(Parse, "the file is empty");
        }
        // The first word may lie across two blocks.
        scanner.extend()?;
        let suspect = foreign::of_path(name).or(foreign::of_content(scanner.at_hand()));
        let first_line = scanner.line();
        match (parse(scanner, name, options), suspect) {
            (Ok(instance), _) => Ok(Instance {
                warnings: scanner.take_warnings(),
                ..instance
            }),
            (Err(error), Some(suspect))
                if options.format.is_none()
                    && !matches!(error.kind(), ErrorKind::Io | ErrorKind::OutOfMemory) =>
            {
                scanner.blame(first_line);
                fail!(
                    Unsupported,
                    "the {suspect} format is not read, only .wcsp, .cfn, .uai, .LG and XCSP"
                )
            }
            (failure, _) => failure,
        }
    })
}

fn parse(scanner: &mut Scanner<'_>, name: &Path, options: &ReadOptions) -> Result<Instance> {
    let format = options.format.or(Format::of_path(name));
    let instance = match format.unwrap_or_else(|| Format::of_content(scanner.at_hand())) {
        Format::Uai | Format::Lg => return uai::read(scanner, format, options.table_order),
        Format::Wcsp => wcsp::read(scanner),
        Format::Cfn => cfn::read(scanner),
        Format::Xcsp | Format::Xcsp3 => read_xml(scanner, options.format),
    }?;
    if options.table_order.is_some() {
        let doubt = format_args!("the table order is ignored, since only .uai and .LG have one");
        scanner.warn(1, doubt)?;
    }
    Ok(instance)
}

/// The root element tells the two versions of XCSP apart.
fn read_xml(scanner: &mut Scanner<'_>, format: Option<Format>) -> Result<Instance> {
    let mut markup = Markup::new(scanner);
    let Some(root) = markup.child()? else {
        return Err(unexpected(b"", "<instance>"));
    };
    if root.name() != "instance" {
        Err(markup.misplaced(&root, "at the root: XCSP has <instance> there"))
    } else if format == Some(Format::Xcsp3) || xcsp3::is_root(&root)? {
        xcsp3::read(&mut markup, &root)
    } else {
        xcsp::read(&mut markup)
    }
}
