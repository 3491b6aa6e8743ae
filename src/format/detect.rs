//! Tells a file's format from its name, or else from its first lines.

use std::fmt;
use std::path::Path;

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `.wcsp`: integer costs, in sparse tables.
    Wcsp,
    /// `.cfn`: names and decimal costs, in a syntax close to JSON.
    Cfn,
    /// `.uai`: a Markov or Bayesian network.
    Uai,
    /// `.LG`: like `.uai`, with natural logarithms as entries.
    Lg,
    /// `.xml`: XCSP 2.1, with relations in extension. A file that turns out to be XCSP3 is read as that.
    Xcsp,
    /// `.xml`: XCSP3, whose constraints are tables or become tables.
    Xcsp3,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Wcsp,
        Self::Cfn,
        Self::Uai,
        Self::Lg,
        Self::Xcsp,
        Self::Xcsp3,
    ];

    /// The format's name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Wcsp => "wcsp",
            Self::Cfn => "cfn",
            Self::Uai => "uai",
            Self::Lg => "lg",
            Self::Xcsp => "xcsp",
            Self::Xcsp3 => "xcsp3",
        }
    }

    /// The format that a path's extension names, in either case, ahead of any `.gz`, `.xz`, `.lzma` or `.bz2`.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        let path = path.as_ref();
        let extension = name_without_compression(path).extension()?;
        if extension.eq_ignore_ascii_case("xml") {
            return Some(Self::Xcsp);
        }
        let mut formats = Self::ALL.iter().copied();
        formats.find(|format| extension.eq_ignore_ascii_case(format.name()))
    }

    /// Like [`of_path`](Self::of_path), for a file to be written: there `.xml` means XCSP3.
    pub fn of_output_path(path: impl AsRef<Path>) -> Option<Self> {
        Self::of_path(path).map(|format| {
            if format == Self::Xcsp {
                Self::Xcsp3
            } else {
                format
            }
        })
    }

    /// The format of a text that opens with `start`. `.LG` passes for `.uai`: only its entries differ.
    pub(super) fn of_content(start: &[u8]) -> Self {
        match start {
            [b'<', ..] => return Self::Xcsp,
            [b'{' | b'[', ..] | [b'/', b'/', ..] => return Self::Cfn,
            _ => {}
        }
        let ends_word = |byte: &u8| byte.is_ascii_whitespace() || *byte == b'#';
        let mut first_words = start
            .split(|byte| matches!(byte, b'\n' | b'\r'))
            .filter_map(|line| line.trim_ascii().split(ends_word).next())
            .filter(|word| !word.is_empty());
        match first_words.find(|word| word[0] != b'c') {
            Some(word) if is_network_type(word) => Self::Uai,
            _ if start.starts_with(b"#") => Self::Cfn,
            _ => Self::Wcsp,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// A compression, as a file's name asks for it. Reading goes by content instead.
#[derive(Clone, Copy)]
pub(super) enum Compression {
    Gzip,
    Xz,
    Bzip2,
    Lzma,
}

impl Compression {
    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let mut known = [
            ("gz", Self::Gzip),
            ("xz", Self::Xz),
            ("bz2", Self::Bzip2),
            ("lzma", Self::Lzma),
        ]
        .into_iter();
        known.find_map(|(name, kind)| extension.eq_ignore_ascii_case(name).then_some(kind))
    }
}

/// The last part of a path, less any compression's extension.
pub(super) fn name_without_compression(path: &Path) -> &Path {
    let name = if Compression::of_path(path).is_some() {
        path.file_stem()
    } else {
        path.file_name()
    };
    Path::new(name.unwrap_or_default())
}

/// Whether a word is the one that opens a `.uai` file.
pub(super) fn is_network_type(word: &[u8]) -> bool {
    word.eq_ignore_ascii_case(b"MARKOV") || word.eq_ignore_ascii_case(b"BAYES")
}
