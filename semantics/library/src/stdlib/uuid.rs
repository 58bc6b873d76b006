use dashu_base::UnsignedAbs;
use dashu_int::IBig;
use sha2::Digest;

use super::Package;
use super::table::declared;
use crate::{Error, Kinds, Number};

#[rustfmt::skip]
pub(super) static PACKAGE: Package = Package {
    path: "uuid",
    doc: "Universally unique identifiers.",
    source: include_str!("cue/uuid.cue"),
    members: &[
        declared("ns", Kinds::STRUCT, "The standard name spaces: DNS, URL, OID, X500 and Nil."),
        declared("variants", Kinds::STRUCT, "The numbers that Variant gives, by name."),
        function!(FromInt(i: IBig) -> STRING, "The UUID whose 128 bits are those of i.",
            format(u128::try_from(i.unsigned_abs()).map_err(|_| Error::invalid("a UUID has only 128 bits"))?)),
        function!(MD5(space: &str, data: &[u8]) -> STRING, "The version 3 UUID of data in a name space.",
            derive::<md5::Md5>(parse(space)?, data, 3)),
        function!(Parse(s: &str) -> STRING, "The UUID in its standard form: lower case, with hyphens.",
            format(parse(s)?)),
        function!(SHA1(space: &str, data: &[u8]) -> STRING, "The version 5 UUID of data in a name space.",
            derive::<sha1::Sha1>(parse(space)?, data, 5)),
        function!(ToInt(s: &str) -> INT, "The 128 bits of the UUID, as an integer.",
            Number::from_big(parse(s)?.into())),
        function!(URN(s: &str) -> STRING, "The UUID after urn:uuid:.",
            format!("urn:uuid:{}", format(parse(s)?))),
        function!(Valid(s: &str) -> BOOL, "Whether s is a UUID.",
            validate(s)?),
        function!(Variant(s: &str) -> INT, "The variant of the UUID; see variants.",
            variant(parse(s)?)),
        function!(Version(s: &str) -> INT, "The version of the UUID.",
            (parse(s)? >> VERSION_SHIFT & 0xF) as i64),
    ],
};

const VERSION_SHIFT: u32 = 76;
const VARIANT_SHIFT: u32 = 61;
const BRACED_LENGTH: usize = 38;

fn invalid(text: &str) -> Error {
    Error::invalid(format!("{text:?} is not a UUID"))
}

fn parse(text: &str) -> Result<u128, Error> {
    let is_grouped = |body: &&str| body.split('-').map(str::len).eq([8, 4, 4, 4, 12]);
    let body = match text.len() {
        32 => Some(text).filter(|body| !body.contains('-')),
        36 => Some(text).filter(is_grouped),
        // Only Valid looks at the braces themselves.
        BRACED_LENGTH => text.get(1..37).filter(is_grouped),
        _ => text
            .split_at_checked(9)
            .filter(|(urn, _)| urn.eq_ignore_ascii_case("urn:uuid:"))
            .map(|(_, body)| body)
            .filter(is_grouped),
    };
    let digits = body.filter(|body| !body.starts_with('+')).ok_or_else(|| invalid(text))?.replace('-', "");
    u128::from_str_radix(&digits, 16).map_err(|_| invalid(text))
}

fn validate(text: &str) -> Result<bool, Error> {
    if text.len() == BRACED_LENGTH && !(text.starts_with('{') && text.ends_with('}')) {
        return Err(invalid(text));
    }
    parse(text).map(|_| true)
}

fn format(id: u128) -> String {
    let group = |shift: u32| (id >> shift) as u16;
    format!("{:08x}-{:04x}-{:04x}-{:04x}-{:012x}", id >> 96, group(80), group(64), group(48), id & 0xFFFF_FFFF_FFFF)
}

fn variant(id: u128) -> i64 {
    match id >> VARIANT_SHIFT & 0b111 {
        0b100 | 0b101 => 1,
        0b110 => 3,
        0b111 => 4,
        _ => 2,
    }
}

fn derive<Hash: Digest>(space: u128, data: &[u8], version: u128) -> String {
    let hash = Hash::new().chain_update(space.to_be_bytes()).chain_update(data).finalize();
    let id = hash.iter().take(16).fold(0, |id, byte| id << 8 | u128::from(*byte));
    let cleared = id & !(0xF << VERSION_SHIFT | 0b110 << VARIANT_SHIFT);
    format(cleared | version << VERSION_SHIFT | 0b100 << VARIANT_SHIFT)
}

#[test]
fn behaves_as_in_cue() {
    super::testing::check(
        "uuid",
        r#"
        Parse("{6BA7B8109DAD11D180B400C04FD430C8}") => invalid
        Parse("6BA7B8109DAD11D180B400C04FD430C8") => "6ba7b810-9dad-11d1-80b4-00c04fd430c8"
        SHA1("6ba7b810-9dad-11d1-80b4-00c04fd430c8", "python.org") => "886313e1-3b8a-5372-9b90-0c9aee199e5d"
        Version("urn:uuid:6ba7b810-9dad-11d1-80b4-00c04fd430c8") => 1
        ToInt("00000000-0000-0000-0000-0000000001ff") => 511
        ToInt("abc") => invalid
        FromInt(255) => "00000000-0000-0000-0000-0000000000ff"
        "#,
    );
}
