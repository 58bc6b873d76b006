//! File paths as text, by the rules of the system that the caller names.

mod glob;
mod system;

use super::Package;
use crate::Data;
use system::Os;

#[rustfmt::skip]
pub(super) static PACKAGE: Package = Package {
    path: "path",
    doc: "File paths, for Unix, Windows or Plan 9. Nothing touches the disk.",
    source: "",
    members: &[
        constant!(Plan9: STRING = "plan9", "Names the path rules of Plan 9."),
        constant!(Unix: STRING = "unix", "Names the path rules of Unix."),
        constant!(Windows: STRING = "windows", "Names the path rules of Windows."),
        function!(Base(path: &str, os: Os = "unix") -> STRING, "The last element of the path.",
            os.base(path)),
        function!(Clean(path: &str, os: Os = "unix") -> STRING,
            "The shortest path that means the same, without . and needless .. or separators.",
            os.clean(path)),
        function!(Dir(path: &str, os: Os = "unix") -> STRING, "The path without its last element.",
            os.dir(path)),
        function!(Ext(path: &str, os: Os = "unix") -> STRING, "The last element from its last dot on, or \"\".",
            os.extension(path)),
        function!(FromSlash(path: &str, os: Os) -> STRING, "The path with each slash as the system's separator.",
            os.with_separators(path)),
        function!(IsAbs(path: &str, os: Os = "unix") -> BOOL, "Whether the path is absolute.",
            os.is_absolute(path)),
        function!(Join(elems: Vec<&str>, os: Os = "unix") -> STRING, "The elements as one clean path.",
            os.join(&elems)),
        function!(Match(pattern: &str, name: &str, os: Os = "unix") -> BOOL,
            "Whether the whole name fits a shell pattern of *, ? and [classes].",
            glob::matches(pattern, name, os)?),
        function!(Rel(base: &str, target: &str, os: Os = "unix") -> STRING, "The path that leads from base to target.",
            os.relative(base, target)?),
        function!(Resolve(dir: &str, sub: &str, os: Os = "unix") -> STRING,
            "sub if it is absolute, and otherwise sub below dir.",
            if os.is_absolute(sub) { os.clean(sub) } else { os.join(&[&os.clean(dir), sub]) }),
        function!(Split(path: &str, os: Os = "unix") -> LIST, "The folder, with its last separator, and the file name.",
            Data::from_iter(<[&str; 2]>::from(os.split(path)))),
        function!(SplitList(paths: &str, os: Os) -> LIST, "The paths in a list such as $PATH.",
            Data::from_iter(os.split_list(paths))),
        function!(ToSlash(path: &str, os: Os) -> STRING, "The path with each separator as a slash.",
            path.replace(os.separator(), "/")),
        function!(VolumeName(path: &str, os: Os = "windows") -> STRING, "The leading drive or network share, or \"\".",
            os.with_separators(os.split_volume(path).0)),
    ],
};

#[test]
fn behaves_as_in_cue() {
    super::testing::check(
        "path",
        r#"
        Clean("a//b/../../../c/.") => "../c"
        Clean("c:/a/../../b", "windows") => "c:\\b"
        Join(["", "/a", "", "b/"]) => "/a/b"
        Base("a/b//") => "b"
        Dir("a") => "."
        Split("a/b.c") => ["a/","b.c"]
        Rel("/a/b", "/a/c/d") => "../c/d"
        Rel("a/b", ".") => "../.."
        Join(["//", "a"], "windows") => "\\\\a"
        Join(["/", "/a"], "windows") => "\\a"
        Clean("a/../c:b", "windows") => ".\\c:b"
        Rel("a", "/b") => invalid
        VolumeName("\\\\host\\share\\a") => "\\\\host\\share"
        Match("*/[a-c]?", "x/bé") => true
        Match("*", "a/b") => false
        Match("[", "a") => invalid
        Base("a", "beos") => invalid
        "#,
    );
}
