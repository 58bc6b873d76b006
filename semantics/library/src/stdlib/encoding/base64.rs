use base64::engine::{GeneralPurpose, GeneralPurposeConfig};
use base64::{Engine, alphabet};

use crate::stdlib::Package;
use crate::{Data, Error};

#[rustfmt::skip]
pub(in crate::stdlib) static PACKAGE: Package = Package {
    path: "encoding/base64",
    doc: "Base64. The encoding argument must be null, which means the standard one.",
    source: "",
    members: &[
        function!(Decode(encoding: &Data, s: &str) -> BYTES, "The bytes that s encodes; encoding must be null.",
            engine(encoding)?.decode(s.replace(['\r', '\n'], "")).map_err(|_| Error::invalid("invalid base64"))?),
        function!(DecodedLen(encoding: &Data, n: i64) -> INT, "The most bytes that n characters decode to.",
            engine(encoding).map(|_| n / 4 * 3)?),
        function!(Encode(encoding: &Data, data: &[u8]) -> STRING, "data in base64; encoding must be null.",
            engine(encoding)?.encode(data)),
        function!(EncodedLen(encoding: &Data, n: i64) -> INT, "The characters that n bytes encode to.",
            engine(encoding).map(|_| (n.wrapping_add(2) / 3).wrapping_mul(4))?),
    ],
};

fn engine(encoding: &Data) -> Result<&'static GeneralPurpose, Error> {
    static STANDARD: GeneralPurpose =
        GeneralPurpose::new(&alphabet::STANDARD, GeneralPurposeConfig::new().with_decode_allow_trailing_bits(true));
    if *encoding == Data::Null { Ok(&STANDARD) } else { Err(Error::invalid("the encoding must be null")) }
}

#[test]
fn behaves_as_in_cue() {
    crate::stdlib::testing::check(
        "encoding/base64",
        r#"
        Encode(null, "a") => "YQ=="
        Decode(null, "YR\n==") => "YQ=="
        Decode(null, "YQ") => invalid
        Encode("url", "a") => invalid
        "#,
    );
}
