//! The shapes in which `serde_json` is given the tool's answers. They borrow, so no answer is held twice.

use std::fmt::Display;
use std::io::{self, Cursor, Write};

use serde_core::ser::{Error, Serialize, SerializeMap, Serializer};
use serde_json::ser::Formatter;
use serde_json::value::RawValue;

/// Some fields of an object, in order.
pub trait Fields: Sized {
    fn write<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error>;

    fn with<T: Serialize>(self, name: &'static str, value: T) -> Both<Self, Field<T>> {
        self.with_some(name, Some(value))
    }

    /// With `None` the field is left out.
    fn with_some<T: Serialize>(self, name: &'static str, value: Option<T>) -> Both<Self, Field<T>> {
        self.plus(Field { name, value })
    }

    fn plus<F: Fields>(self, more: F) -> Both<Self, F> {
        Both(self, more)
    }
}

pub struct Field<T> {
    name: &'static str,
    value: Option<T>,
}

pub struct Both<A, B>(A, B);

/// The first field of an object.
pub fn field<T: Serialize>(name: &'static str, value: T) -> Field<T> {
    let value = Some(value);
    Field { name, value }
}

impl<T: Serialize> Fields for Field<T> {
    fn write<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error> {
        (self.value.iter()).try_for_each(|value| map.serialize_entry(self.name, value))
    }
}

impl<A: Fields, B: Fields> Fields for Both<A, B> {
    fn write<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error> {
        self.0.write(map)?;
        self.1.write(map)
    }
}

impl<F: Fields> Fields for Option<F> {
    fn write<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error> {
        self.iter().try_for_each(|fields| fields.write(map))
    }
}

/// Fields that are worked out only once those before them are written.
pub struct Later<F>(pub F);

impl<T: Fields, F: Fn() -> T> Fields for Later<F> {
    fn write<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error> {
        self.0().write(map)
    }
}

pub struct Object<F>(pub F);

impl<F: Fields> Serialize for Object<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.0.write(&mut map)?;
        map.end()
    }
}

/// The items of an iterator.
pub struct List<I>(pub I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

/// A string.
pub struct Text<T>(pub T);

impl<T: Display> Serialize for Text<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

/// A name that the library was asked for.
pub struct Name<T>(pub wstr::Result<T>);

impl<T: Display> Serialize for Name<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self.0.as_ref().map_err(S::Error::custom)?)
    }
}

/// A number that goes out as its own text, so that a 63-bit or decimal cost loses no digit.
/// Writing it allocates nothing.
pub struct Number<T>(pub T);

impl<T: Display> Serialize for Number<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // The largest float has 309 digits before its point.
        let mut digits = Cursor::new([0; 336]);
        write!(digits, "{}", self.0).map_err(S::Error::custom)?;
        let digits = &digits.get_ref()[..digits.position() as usize];
        let raw: &RawValue = serde_json::from_slice(digits).map_err(S::Error::custom)?;
        raw.serialize(serializer)
    }
}

/// A time, to the microsecond.
pub fn seconds(seconds: f64) -> impl Serialize {
    Number(Microseconds(seconds))
}

struct Microseconds(f64);

impl Display for Microseconds {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:.6}", self.0)
    }
}

/// Writes an object on a line of its own.
pub fn write_line(mut output: impl Write, fields: impl Fields) -> io::Result<()> {
    Object(fields).serialize(&mut serde_json::Serializer::with_formatter(
        &mut output,
        Spaced,
    ))?;
    writeln!(output)
}

/// A space after each separator, and only ASCII, so that no name can steer a terminal.
struct Spaced;

impl Formatter for Spaced {
    fn begin_array_value<W: Write + ?Sized>(&mut self, to: &mut W, first: bool) -> io::Result<()> {
        to.write_all(if first { b"" } else { b", " })
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, to: &mut W, first: bool) -> io::Result<()> {
        self.begin_array_value(to, first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, to: &mut W) -> io::Result<()> {
        to.write_all(b": ")
    }

    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        to: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.bytes().all(|byte| byte <= b'~') {
            return to.write_all(text.as_bytes());
        }
        text.encode_utf16()
            .try_for_each(|unit| match u8::try_from(unit) {
                Ok(plain @ ..=b'~') => to.write_all(&[plain]),
                _ => write!(to, "\\u{unit:04x}"),
            })
    }
}
