//! The limits that hold for files, beside [those of a problem](crate::limits).
//!
//! A later release may raise a limit, and never lowers one.

/// Bytes of one name or number.
pub const MAX_TOKEN_LENGTH: usize = 1 << 12;
/// Bytes of one XML tag, comment or CDATA section.
pub const MAX_MARKUP_LENGTH: usize = 1 << 24;
/// XML elements open at once.
pub const MAX_NESTING: usize = 64;
/// Digits after the point in the costs of a `.cfn` file.
pub const MAX_DECIMALS: usize = 18;
/// Bytes that compressed input may expand to, however short it is.
///
/// The slowest decoder gets through this many in about a second, so a refusal is quick.
pub const MAX_DECOMPRESSED_SIZE: u64 = 1 << 26;
/// Bytes of memory, by estimate, for what a file asks for without listing it: the variables
/// of an array, the constraints of a slide, the rows of a formula, the copies of a shared table.
pub const MAX_UNFOLDED_SIZE: u64 = 1 << 28;
/// Bytes on top of [`MAX_DECOMPRESSED_SIZE`] and of [`MAX_UNFOLDED_SIZE`], for each byte of the file.
pub const MAX_EXPANSION: u64 = 100;
