//! Numbers as files write them.

/// Integers saturate here: far past any cost, with room left to add them up.
pub(super) const HUGE: i128 = 10_i128.pow(36);

/// The common case, made fast: a few digits that open `text`, and then a separator.
/// Returns the number and its length.
#[inline(always)]
fn short_digits(text: &[u8], is_separator: impl Fn(u8) -> bool) -> Option<(u32, usize)> {
    let text: &[u8; 10] = text.first_chunk()?;
    let mut natural = u32::from(text[0].wrapping_sub(b'0'));
    if natural > 9 {
        return None;
    }
    for (length, &byte) in text.iter().enumerate().skip(1) {
        if !byte.is_ascii_digit() {
            return is_separator(byte).then_some((natural, length));
        }
        natural = natural.wrapping_mul(10).wrapping_add((byte - b'0').into());
    }
    None
}

/// A short number between separators, and the place of the one that ends it.
#[inline(always)]
pub(super) fn short_natural(
    text: &[u8],
    is_separator: impl Fn(u8) -> bool,
) -> Option<(u32, usize)> {
    let mut start = 0;
    while is_separator(*text.get(start)?) {
        start += 1;
    }
    let (natural, length) = short_digits(&text[start..], is_separator)?;
    Some((natural, start + length))
}

/// A short signed number that opens `text` and ends at a separator, and its length.
#[inline(always)]
pub(super) fn short_integer(
    text: &[u8],
    is_separator: impl Fn(u8) -> bool,
) -> Option<(i32, usize)> {
    let sign = usize::from(text.first() == Some(&b'-'));
    let (size, length) = short_digits(&text[sign..], is_separator)?;
    Some((size as i32 * (1 - 2 * sign as i32), sign + length))
}

/// Whether a word opens with a minus sign, and the word without its sign.
#[inline]
pub(super) fn split_sign(word: &[u8]) -> (bool, &[u8]) {
    match word {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] => (false, rest),
        _ => (false, word),
    }
}

/// The parts of a word before and after its point.
#[inline]
pub(super) fn split_point(word: &[u8]) -> (&[u8], &[u8]) {
    match word.iter().position(|&byte| byte == b'.') {
        Some(point) => (&word[..point], &word[point + 1..]),
        None => (word, &[]),
    }
}

#[inline]
fn append_digits(number: i128, digits: &[u8]) -> Option<i128> {
    digits.iter().try_fold(number, |number, digit| {
        let appended = || (number * 10 + i128::from(digit - b'0')).min(HUGE);
        digit.is_ascii_digit().then(appended)
    })
}

/// Digits, after an optional sign.
#[inline]
pub(super) fn integer(word: &[u8]) -> Option<i128> {
    if let &[digit @ b'0'..=b'9'] = word {
        return Some((digit - b'0').into());
    }
    let (is_negative, digits) = split_sign(word);
    let size = append_digits(0, digits).filter(|_| !digits.is_empty())?;
    Some(if is_negative { -size } else { size })
}

/// A plain decimal times 10^`decimals`, with surplus digits cut toward zero.
#[inline]
pub(super) fn decimal(word: &[u8], decimals: usize) -> Option<i128> {
    let (is_negative, unsigned) = split_sign(word);
    let (whole, fraction) = split_point(unsigned);
    let (kept, surplus) = fraction.split_at(decimals.min(fraction.len()));
    if whole.len() + fraction.len() == 0 || !surplus.iter().all(u8::is_ascii_digit) {
        return None;
    }
    let digits = append_digits(append_digits(0, whole)?, kept)?;
    let size = (kept.len()..decimals).fold(digits, |size, _| (size * 10).min(HUGE));
    Some(if is_negative { -size } else { size })
}

/// The digits of a number, and its exponent or else 0.
pub(super) fn split_exponent(word: &[u8]) -> Option<(&[u8], i128)> {
    let mut parts = word.splitn(2, |byte| matches!(byte, b'e' | b'E'));
    Some((parts.next()?, parts.next().map_or(Some(0), integer)?))
}

/// A decimal with an optional exponent, times 10^`decimals` and cut toward zero, and whether that lost anything.
pub(super) fn truncated(word: &[u8], decimals: usize) -> Option<(i128, bool)> {
    let (mantissa, exponent) = split_exponent(word)?;
    let (is_negative, unsigned) = split_sign(mantissa);
    let (whole, fraction) = split_point(unsigned);
    let mut digits = whole.iter().chain(fraction);
    let count = whole.len() + fraction.len();
    if count == 0 || !digits.clone().all(u8::is_ascii_digit) {
        return None;
    }
    // With this many zeros, any digit has saturated.
    let longest = count + HUGE.ilog10() as usize;
    let length = (whole.len() as i128 + decimals as i128 + exponent).clamp(0, longest as i128);
    let size = (0..length).fold(0, |size, _| {
        let digit = digits.next().map_or(0, |digit| digit - b'0');
        (size * 10 + i128::from(digit)).min(HUGE)
    });
    let is_cut = digits.any(|&digit| digit != b'0');
    Some((if is_negative { -size } else { size }, is_cut))
}

/// Like [`truncated`], but rounded to the nearest.
pub(super) fn scientific(word: &[u8], decimals: usize) -> Option<(i128, bool)> {
    let (tenfold, is_cut) = truncated(word, decimals + 1)?;
    let rounded = (tenfold + 5 * tenfold.signum()) / 10;
    Some((rounded, is_cut || tenfold % 10 != 0))
}

/// A real number, with an optional exponent. It may be infinite, but is never NaN.
pub(super) fn real(word: &[u8]) -> Option<f64> {
    let real: f64 = str::from_utf8(word).ok()?.parse().ok()?;
    (!real.is_nan()).then_some(real)
}

/// A short plain decimal between separators, and the place of the one that ends it.
///
/// With at most 15 digits, they and their power of ten are exact, so one division rounds right.
#[inline(always)]
pub(super) fn short_real(text: &[u8], is_separator: impl Fn(u8) -> bool) -> Option<(f64, usize)> {
    const POWERS: [f64; 16] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
    ];
    let start = text.iter().position(|&byte| !is_separator(byte))?;
    let word: &[u8; 16] = text[start..].first_chunk()?;
    let mut digits = 0_i64;
    let mut append_digits = |mut place: usize| {
        while word.get(place)?.is_ascii_digit() {
            digits = digits * 10 + i64::from(word[place] - b'0');
            place += 1;
        }
        Some(place)
    };
    let point = append_digits(0).filter(|&point| point > 0)?;
    let (end, decimals) = match word[point] {
        b'.' => append_digits(point + 1).map(|end| (end, end - point - 1))?,
        _ => (point, 0),
    };
    is_separator(word[end]).then(|| (digits as f64 / POWERS[decimals], start + end))
}
