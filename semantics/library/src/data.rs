use std::sync::Arc;

use crate::{Kinds, Number};

/// A fully concrete value. Equality is structural: field order and the digits of a number count.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Data {
    Null,
    Bool(bool),
    Number(Number),
    String(Arc<str>),
    /// A string that YAML output must write as a block, as its literal was one. Only encoders are given this.
    Block(Arc<str>),
    Bytes(Arc<[u8]>),
    List(Vec<Data>),
    Struct(Vec<(Arc<str>, Data)>),
}

impl Data {
    pub fn kinds(&self) -> Kinds {
        match self {
            Data::Null => Kinds::NULL,
            Data::Bool(_) => Kinds::BOOL,
            Data::Number(number) if number.is_int() => Kinds::INT,
            Data::Number(_) => Kinds::FLOAT,
            Data::String(_) | Data::Block(_) => Kinds::STRING,
            Data::Bytes(_) => Kinds::BYTES,
            Data::List(_) => Kinds::LIST,
            Data::Struct(_) => Kinds::STRUCT,
        }
    }
}

macro_rules! conversions {
    ($($source:ty => $variant:ident),* $(,)?) => {$(
        impl From<$source> for Data {
            fn from(value: $source) -> Data {
                Data::$variant(value.into())
            }
        }
    )*};
}

conversions! {
    bool => Bool,
    i64 => Number,
    Number => Number,
    &str => String,
    String => String,
    &[u8] => Bytes,
    Vec<u8> => Bytes,
}

impl<T: Into<Data>> FromIterator<T> for Data {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Data {
        Data::List(items.into_iter().map(Into::into).collect())
    }
}
