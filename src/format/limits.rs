//! The limits that hold for files, beside [those of a problem](crate::limits).
//!
//! A later release may raise a limit, and never lowers one.

/// Bytes of one name or number.
pub const MAX_TOKEN_LENGTH: usize = 1 << 12;
/// Bytes of one XML tag, comment or CDATA section.
pub const MAX_MARKUP_LENGTH: usize = 1 << 24;
/// XML elements, or parentheses of an expression, open at once.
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
/// Bytes of memory for the further tables that a shared table or an XCSP 2.1 relation becomes,
/// on scopes that repeat a variable or have other domains. A copy counts at the least that it can take.
pub const MAX_COPIED_SIZE: u64 = 1 << 32;
/// Bytes on top of [`MAX_DECOMPRESSED_SIZE`], [`MAX_UNFOLDED_SIZE`] and [`MAX_COPIED_SIZE`], for each byte of the file.
pub const MAX_EXPANSION: u64 = 100;
/// Terms and operands of one XCSP3 constraint or objective, its compact lists spelled out.
pub const MAX_FORMULA_SIZE: usize = 1 << 22;
/// Rows times columns of a table that is made from an XCSP3 constraint of another kind.
pub const MAX_TABULATED_CELLS: usize = 1 << 23;
/// Steps that making one such table may take. A step evaluates one term, in a few nanoseconds.
pub const MAX_TABULATION_STEPS: u64 = 1 << 28;
/// Steps that all the constraints of an XCSP3 file may take, however short it is.
pub const MAX_FILE_STEPS: u64 = 1 << 30;
/// Steps on top of [`MAX_FILE_STEPS`], for each byte of the file.
pub const STEPS_PER_BYTE: u64 = 1 << 12;
