//! The variables that `-T` offers to `@tag(name, var=VARIABLE)`.

use std::hash::{BuildHasher, RandomState};
use std::time::UNIX_EPOCH;

use cue_library::Data;
use cue_library::stdlib::{self, Body};
use cue_semantics::load;

/// Leaves out what this system does not tell.
pub(super) fn as_tags() -> impl Iterator<Item = String> {
    let from_environment = |names: [&str; 2]| names.into_iter().find_map(|name| std::env::var(name).ok());
    let from_kernel = std::fs::read_to_string("/proc/sys/kernel/hostname").ok().map(|name| name.trim().to_owned());
    let random = || u128::from(RandomState::new().hash_one(()));
    let variables = [
        ("os", Some(as_in_go(std::env::consts::OS))),
        ("arch", Some(as_in_go(std::env::consts::ARCH))),
        ("cwd", std::env::current_dir().ok().map(|folder| folder.display().to_string())),
        ("now", now()),
        ("username", from_environment(["USER", "USERNAME"])),
        ("hostname", from_kernel.or_else(|| from_environment(["COMPUTERNAME", "HOSTNAME"]))),
        ("rand", Some((random() << 64 | random()).to_string())),
    ];
    variables.into_iter().filter_map(|(name, value)| Some(load::variable_tag(name, &value?)))
}

fn as_in_go(name: &str) -> String {
    let names = [("macos", "darwin"), ("x86_64", "amd64"), ("aarch64", "arm64"), ("x86", "386")];
    names.into_iter().find(|pair| pair.0 == name).map_or(name, |pair| pair.1).to_owned()
}

fn now() -> Option<String> {
    let Body::Function(format) = stdlib::package("time")?.member("Unix")?.body else { return None };
    let since = UNIX_EPOCH.elapsed().ok()?;
    match format(&[i64::try_from(since.as_secs()).ok()?.into(), i64::from(since.subsec_nanos()).into()]) {
        Ok(Data::String(text)) => Some(text.to_string()),
        _ => None,
    }
}
