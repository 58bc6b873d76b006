use hmac::{KeyInit, Mac, SimpleHmac};
use md5::Md5;
use sha1::Sha1;
use sha2::{Digest, Sha224, Sha256, Sha384, Sha512, Sha512_224, Sha512_256};

use super::Package;
use crate::Error;

#[rustfmt::skip]
pub(super) static ED25519: Package = Package {
    path: "crypto/ed25519",
    doc: "Ed25519 signatures.",
    source: "",
    members: &[
        constant!(PublicKeySize: INT = 32, "The bytes in a public key."),
        function!(Valid(key: &[u8], message: &[u8], signature: &[u8]) -> BOOL,
            "Whether the owner of the public key signed the message.",
            verify(key, message, signature)?),
    ],
};

#[rustfmt::skip]
pub(super) static HMAC: Package = Package {
    path: "crypto/hmac",
    doc: "Message authentication codes.",
    source: "",
    members: &[
        constant!(MD5: STRING = "MD5", "Names MD5 for Sign."),
        constant!(SHA1: STRING = "SHA1", "Names SHA-1 for Sign."),
        constant!(SHA224: STRING = "SHA224", "Names SHA-224 for Sign."),
        constant!(SHA256: STRING = "SHA256", "Names SHA-256 for Sign."),
        constant!(SHA384: STRING = "SHA384", "Names SHA-384 for Sign."),
        constant!(SHA512: STRING = "SHA512", "Names SHA-512 for Sign."),
        constant!(SHA512_224: STRING = "SHA512_224", "Names SHA-512/224 for Sign."),
        constant!(SHA512_256: STRING = "SHA512_256", "Names SHA-512/256 for Sign."),
        function!(Sign(hash: &str, key: &[u8], data: &[u8]) -> BYTES, "The HMAC of data under key, with the named hash.",
            sign(hash, key, data)?),
    ],
};

pub(super) static MD5: Package = Package {
    path: "crypto/md5",
    doc: "The MD5 hash.",
    source: "",
    members: &[
        constant!(BlockSize: INT = 64, "The bytes in a block."),
        constant!(Size: INT = 16, "The bytes in a hash."),
        function!(Sum(data: &[u8]) -> BYTES, "The MD5 hash of data.", Md5::digest(data).to_vec()),
    ],
};

pub(super) static SHA1: Package = Package {
    path: "crypto/sha1",
    doc: "The SHA-1 hash.",
    source: "",
    members: &[
        constant!(BlockSize: INT = 64, "The bytes in a block."),
        constant!(Size: INT = 20, "The bytes in a hash."),
        function!(Sum(data: &[u8]) -> BYTES, "The SHA-1 hash of data.", Sha1::digest(data).to_vec()),
    ],
};

pub(super) static SHA256: Package = Package {
    path: "crypto/sha256",
    doc: "The SHA-224 and SHA-256 hashes.",
    source: "",
    members: &[
        constant!(BlockSize: INT = 64, "The bytes in a block."),
        constant!(Size: INT = 32, "The bytes in a SHA-256 hash."),
        constant!(Size224: INT = 28, "The bytes in a SHA-224 hash."),
        function!(Sum224(data: &[u8]) -> BYTES, "The SHA-224 hash of data.", Sha224::digest(data).to_vec()),
        function!(Sum256(data: &[u8]) -> BYTES, "The SHA-256 hash of data.", Sha256::digest(data).to_vec()),
    ],
};

pub(super) static SHA512: Package = Package {
    path: "crypto/sha512",
    doc: "The SHA-384 and SHA-512 hashes.",
    source: "",
    members: &[
        constant!(BlockSize: INT = 128, "The bytes in a block."),
        constant!(Size: INT = 64, "The bytes in a SHA-512 hash."),
        constant!(Size224: INT = 28, "The bytes in a SHA-512/224 hash."),
        constant!(Size256: INT = 32, "The bytes in a SHA-512/256 hash."),
        constant!(Size384: INT = 48, "The bytes in a SHA-384 hash."),
        function!(Sum384(data: &[u8]) -> BYTES, "The SHA-384 hash of data.", Sha384::digest(data).to_vec()),
        function!(Sum512(data: &[u8]) -> BYTES, "The SHA-512 hash of data.", Sha512::digest(data).to_vec()),
        function!(Sum512_224(data: &[u8]) -> BYTES, "The SHA-512/224 hash of data.", Sha512_224::digest(data).to_vec()),
        function!(Sum512_256(data: &[u8]) -> BYTES, "The SHA-512/256 hash of data.", Sha512_256::digest(data).to_vec()),
    ],
};

fn verify(key: &[u8], message: &[u8], signature: &[u8]) -> Result<bool, Error> {
    let key = ed25519_compact::PublicKey::from_slice(key).map_err(|_| Error::invalid("a public key has 32 bytes"))?;
    Ok(ed25519_compact::Signature::from_slice(signature).and_then(|signature| key.verify(message, &signature)).is_ok())
}

fn sign(hash: &str, key: &[u8], data: &[u8]) -> Result<Vec<u8>, Error> {
    fn code<M: Mac + KeyInit>(key: &[u8], data: &[u8]) -> Result<Vec<u8>, Error> {
        let mac = M::new_from_slice(key).map_err(|_| Error::invalid("invalid key"))?;
        Ok(mac.chain_update(data).finalize().into_bytes().to_vec())
    }
    match hash {
        "MD5" => code::<SimpleHmac<Md5>>(key, data),
        "SHA1" => code::<SimpleHmac<Sha1>>(key, data),
        "SHA224" => code::<SimpleHmac<Sha224>>(key, data),
        "SHA256" => code::<SimpleHmac<Sha256>>(key, data),
        "SHA384" => code::<SimpleHmac<Sha384>>(key, data),
        "SHA512" => code::<SimpleHmac<Sha512>>(key, data),
        "SHA512_224" => code::<SimpleHmac<Sha512_224>>(key, data),
        "SHA512_256" => code::<SimpleHmac<Sha512_256>>(key, data),
        _ => Err(Error::invalid(format!("unknown hash {hash:?}"))),
    }
}

#[test]
fn behaves_as_in_cue() {
    use super::testing::check;
    check("crypto/md5", r#"Sum("") => "1B2M2Y8AsgTpgAmY7PhCfg==""#);
    check("crypto/sha256", r#"Sum256("") => "47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=""#);
    check("crypto/hmac", r#"Sign("MD5", "", "") => "dOb3KYqcLRaJNfWMAButiA==""#);
    check("crypto/hmac", r#"Sign("SHA3", "", "") => invalid"#);
    check("crypto/ed25519", r#"Valid("short", "", "") => invalid"#);
}
