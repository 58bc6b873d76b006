//! CUE's standard library: one table for each package, read by the evaluator, hover and completion alike.

#[macro_use]
mod table;

mod crypto;
mod encoding;
mod html;
mod labels;
mod list;
mod math;
mod net;
mod path;
mod regexp;
mod size;
mod strconv;
mod strings;
mod structs;
#[cfg(test)]
mod testing;
mod text;
mod time;
mod tool;
mod unicode;
mod uuid;

pub use size::{ELEMENT_SIZE, with_size_budget};

use crate::{Data, Error, Kinds};

#[derive(Debug)]
pub struct Package {
    pub path: &'static str,
    pub doc: &'static str,
    pub members: &'static [Member],
    /// CUE text that declares the members whose body is [`Body::Source`]; empty if there are none.
    pub source: &'static str,
}

#[derive(Debug)]
pub struct Member {
    pub name: &'static str,
    /// One line.
    pub doc: &'static str,
    /// Empty for a member that is not a function.
    pub params: &'static [Param],
    pub result: Kinds,
    pub body: Body,
}

#[derive(Debug)]
pub struct Param {
    pub name: &'static str,
    pub kinds: Kinds,
    pub default: Option<fn() -> Data>,
}

#[derive(Clone, Copy, Debug)]
pub enum Body {
    Constant(fn() -> Data),
    /// Takes one concrete argument for each parameter.
    Function(fn(&[Data]) -> Result<Data, Error>),
    /// A function that takes values which need not be concrete, so the evaluator implements it.
    Evaluator,
    /// A value declared in [`Package::source`].
    Source,
    /// A function that we cannot compute; a call is incomplete.
    Unsupported,
}

static PACKAGES: &[&Package] = &[
    &crypto::ED25519,
    &crypto::HMAC,
    &crypto::MD5,
    &crypto::SHA1,
    &crypto::SHA256,
    &crypto::SHA512,
    &encoding::base64::PACKAGE,
    &encoding::csv::PACKAGE,
    &encoding::hex::PACKAGE,
    &encoding::json::PACKAGE,
    &encoding::openapi::PACKAGE,
    &encoding::toml::PACKAGE,
    &encoding::yaml::PACKAGE,
    &html::PACKAGE,
    &list::PACKAGE,
    &math::PACKAGE,
    &math::bits::PACKAGE,
    &net::PACKAGE,
    &path::PACKAGE,
    &regexp::PACKAGE,
    &strconv::PACKAGE,
    &strings::PACKAGE,
    &structs::PACKAGE,
    &text::tabwriter::PACKAGE,
    &text::template::PACKAGE,
    &time::PACKAGE,
    &tool::TOOL,
    &tool::CLI,
    &tool::EXEC,
    &tool::FILE,
    &tool::HTTP,
    &tool::OS,
    &uuid::PACKAGE,
];

/// Every package, ordered by import path.
pub fn packages() -> &'static [&'static Package] {
    PACKAGES
}

pub fn package(import_path: &str) -> Option<&'static Package> {
    PACKAGES.iter().copied().find(|package| package.path == import_path)
}

impl Package {
    pub fn member(&self, name: &str) -> Option<&'static Member> {
        self.members.iter().find(|member| member.name == name)
    }
}

impl Member {
    /// Whether the member is a constraint when its first argument is left out, as in `strings.MinRunes(3)`.
    pub fn is_validator(&self) -> bool {
        self.result == Kinds::BOOL && self.params.last().is_some_and(|last| last.default.is_none())
    }

    /// The kinds that the elements of a list argument may have.
    pub fn element_kinds(&self) -> Kinds {
        match self.name {
            "Join" | "SortStrings" | "IsSortedStrings" => Kinds::STRING,
            "Avg" | "Max" | "Min" | "Product" | "Sum" => Kinds::NUMBER,
            _ => Kinds::ANY,
        }
    }

    /// `Repeat(s: string, count: int) -> string` for a function, `Size: 32` for a constant.
    pub fn signature(&self) -> String {
        let describe = |param: &Param| match param.default {
            Some(default) => format!("{}: {} = {}", param.name, param.kinds, crate::json::compact(&default())),
            None => format!("{}: {}", param.name, param.kinds),
        };
        match self.body {
            Body::Constant(value) => format!("{}: {}", self.name, crate::json::compact(&value())),
            Body::Source => format!("{}: {}", self.name, self.result),
            Body::Function(_) | Body::Evaluator | Body::Unsupported => {
                let params: Vec<String> = self.params.iter().map(describe).collect();
                format!("{}({}) -> {}", self.name, params.join(", "), self.result)
            }
        }
    }
}
