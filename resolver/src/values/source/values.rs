//! The kinds of JSON value that documents are made of.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use serde::de::value::SeqAccessDeserializer;
use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};

/// A type that is read from the members of a JSON object.
pub trait Object<'a>: Default {
    /// Reads the members.
    fn read<A: MapAccess<'a>>(map: A) -> Result<Self, A::Error>;
}

/// Reads `null` as an object with no members.
pub fn object<'a, T: Object<'a>, D: Deserializer<'a>>(deserializer: D) -> Result<T, D::Error> {
    struct Reader<T>(PhantomData<T>);
    impl<'a, T: Object<'a>> Visitor<'a> for Reader<T> {
        type Value = T;
        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("an object")
        }
        fn visit_none<E>(self) -> Result<T, E> {
            Ok(T::default())
        }
        fn visit_some<D: Deserializer<'a>>(self, deserializer: D) -> Result<T, D::Error> {
            deserializer.deserialize_map(self)
        }
        fn visit_map<A: MapAccess<'a>>(self, map: A) -> Result<T, A::Error> {
            T::read(map)
        }
    }
    deserializer.deserialize_option(Reader(PhantomData))
}

/// A string, borrowed from the file unless it has escapes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text<'a>(pub Cow<'a, str>);

impl Deref for Text<'_> {
    type Target = str;
    fn deref(&self) -> &str {
        &self.0
    }
}

impl<'a> Deserialize<'a> for Text<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        struct Reader;
        impl<'a> Visitor<'a> for Reader {
            type Value = Text<'a>;
            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a string")
            }
            fn visit_borrowed_str<E: Error>(self, text: &'a str) -> Result<Text<'a>, E> {
                Ok(Text(Cow::Borrowed(text)))
            }
            fn visit_str<E: Error>(self, text: &str) -> Result<Text<'a>, E> {
                Ok(Text(Cow::Owned(text.into())))
            }
        }
        deserializer.deserialize_str(Reader)
    }
}

/// An object whose keys are data: its members in document order, repeats included.
#[derive(Debug)]
pub struct Members<'a, T>(pub Vec<(Text<'a>, T)>);

impl<'a, T> Members<'a, T> {
    /// The first member named `key`.
    pub fn get(&self, key: &str) -> Option<&T> {
        self.0.iter().find(|(name, _)| &**name == key).map(|(_, value)| value)
    }
}

impl<T> Default for Members<'_, T> {
    fn default() -> Self {
        Members(Vec::new())
    }
}

impl<'a, T: Deserialize<'a>> Object<'a> for Members<'a, T> {
    fn read<A: MapAccess<'a>>(mut map: A) -> Result<Self, A::Error> {
        // Most of a manifest's objects have one member; `push` would make room for four.
        let mut members = Vec::from_iter(map.next_entry()?);
        while let Some(member) = map.next_entry()? {
            members.push(member);
        }
        Ok(Members(members))
    }
}

impl<'a, T: Deserialize<'a>> Deserialize<'a> for Members<'a, T> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        object(deserializer)
    }
}

/// A value that may be written in several ways: as a string, an array of strings or an object.
pub(crate) enum Shape<'a, T> {
    Text(Text<'a>),
    List(Vec<Text<'a>>),
    Object(T),
}

impl<'a, T: Object<'a>> Deserialize<'a> for Shape<'a, T> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        struct Reader<T>(PhantomData<T>);
        impl<'a, T: Object<'a>> Visitor<'a> for Reader<T> {
            type Value = Shape<'a, T>;
            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a string, an array or an object")
            }
            fn visit_borrowed_str<E: Error>(self, text: &'a str) -> Result<Self::Value, E> {
                Ok(Shape::Text(Text(Cow::Borrowed(text))))
            }
            fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
                Ok(Shape::Text(Text(Cow::Owned(text.into()))))
            }
            fn visit_seq<A: SeqAccess<'a>>(self, items: A) -> Result<Self::Value, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(items)).map(Shape::List)
            }
            fn visit_map<A: MapAccess<'a>>(self, map: A) -> Result<Self::Value, A::Error> {
                T::read(map).map(Shape::Object)
            }
        }
        deserializer.deserialize_any(Reader(PhantomData))
    }
}

/// Any value, dropped. serde's `IgnoredAny` would let it nest without limit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Skip;

impl<'a> Deserialize<'a> for Skip {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Skip, D::Error> {
        deserializer.deserialize_any(Skip)
    }
}

macro_rules! skip_scalars {
    ($($method:ident($($type:ty)?)),*) => {$(
        fn $method<E: Error>(self $(, _: $type)?) -> Result<Skip, E> {
            Ok(Skip)
        }
    )*};
}

impl<'a> Visitor<'a> for Skip {
    type Value = Skip;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value")
    }

    skip_scalars!(visit_unit(), visit_bool(bool), visit_str(&str));
    skip_scalars!(visit_i64(i64), visit_u64(u64), visit_f64(f64));

    fn visit_seq<A: SeqAccess<'a>>(self, mut items: A) -> Result<Skip, A::Error> {
        while let Some(Skip) = items.next_element()? {}
        Ok(Skip)
    }

    fn visit_map<A: MapAccess<'a>>(self, mut members: A) -> Result<Skip, A::Error> {
        while let Some((Skip, Skip)) = members.next_entry()? {}
        Ok(Skip)
    }
}
