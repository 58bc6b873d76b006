use crate::Error;
use crate::stdlib::Package;
use crate::stdlib::table::check_size;

#[rustfmt::skip]
pub(in crate::stdlib) static PACKAGE: Package = Package {
    path: "encoding/hex",
    doc: "Hexadecimal text.",
    source: "",
    members: &[
        function!(Decode(s: &str) -> BYTES, "The bytes that s encodes.",
            hex::decode(s).map_err(|_| Error::invalid("invalid hexadecimal text"))?),
        function!(DecodedLen(n: i64) -> INT, "The bytes that n digits decode to.", n / 2),
        function!(Dump(data: &[u8]) -> STRING, "data laid out as by hexdump -C.",
            check_size(data.len() * 5).map(|()| String::from_iter(data.chunks(16).enumerate().map(dump_line)))?),
        function!(Encode(data: &[u8]) -> STRING, "Two lower-case digits for each byte.", hex::encode(data)),
        function!(EncodedLen(n: i64) -> INT, "The digits that n bytes encode to.", n.wrapping_mul(2)),
    ],
};

fn dump_line((index, bytes): (usize, &[u8])) -> String {
    let half = |bytes: &[u8]| String::from_iter(bytes.iter().map(|byte| format!("{byte:02x} ")));
    let digits = Vec::from_iter(bytes.chunks(8).map(half)).join(" ");
    let shown = bytes.iter().map(|byte| if matches!(byte, b' '..=b'~') { char::from(*byte) } else { '.' });
    format!("{:08x}  {digits:<50}|{}|\n", index * 16, String::from_iter(shown))
}

#[test]
fn behaves_as_in_cue() {
    crate::stdlib::testing::check(
        "encoding/hex",
        r#"
        Encode("é") => "c3a9"
        Decode("abc") => invalid
        Dump("abc") => "00000000  61 62 63                                          |abc|\n"
        "#,
    );
}
