//! Calls of library functions, written as text.

use super::{Body, package, packages};
use crate::{Data, ErrorKind, json};

/// Each line is `Name(JSON arguments) => result`, where a result is JSON, `invalid`, `incomplete` or `limit`.
#[track_caller]
pub(super) fn check(import_path: &str, cases: &str) {
    for case in cases.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (call, expected) = case.rsplit_once(") => ").unwrap();
        let (name, arguments) = call.split_once('(').unwrap();
        let member = package(import_path).unwrap().member(name).unwrap();
        let Ok(Data::List(mut arguments)) = json::parse(&format!("[{arguments}]")) else { panic!("{case}") };
        arguments.extend(member.params[arguments.len()..].iter().map(|param| param.default.unwrap()()));
        let Body::Function(function) = member.body else { panic!("{case}") };
        let actual = match function(&arguments) {
            Ok(result) => {
                assert!(member.result.contains(result.kinds()), "{case}");
                json::compact(&result)
            }
            Err(error) => format!("{:?}", error.kind).to_lowercase(),
        };
        assert_eq!(actual, expected, "{case}");
    }
}

#[test]
fn tables_are_ordered_and_complete() {
    assert!(packages().is_sorted_by_key(|package| package.path));
    for package in packages() {
        for member in package.members {
            assert!(std::ptr::eq(package.member(member.name).unwrap(), member), "{} is repeated", member.name);
            match member.body {
                Body::Constant(value) => assert_eq!(value().kinds(), member.result, "{}", member.name),
                Body::Source => assert!(package.source.contains(&format!("\n{}:", member.name)), "{}", member.name),
                _ => assert!(!member.params.is_empty()),
            }
        }
    }
}

#[test]
fn members_describe_themselves() {
    let member = |path, name| package(path).unwrap().member(name).unwrap();
    assert_eq!(member("path", "Base").signature(), r#"Base(path: string, os: string = "unix") -> string"#);
    assert!(member("time", "Time").is_validator() && member("strings", "MinRunes").is_validator());
    assert!(!member("path", "IsAbs").is_validator() && !member("strings", "Repeat").is_validator());
}

#[test]
fn extreme_arguments_give_a_result_or_an_error() {
    let samples = r#"[null, true, 0, -1, 3, 9223372036854775807, -9223372036854775808, 1e308, 1e9999, -1e-9999, 0.5,
        "", "é", "unix", "windows", "[%\\", [], [""], [0], [[]], {}]"#;
    let Ok(Data::List(samples)) = json::parse(samples) else { panic!() };
    for member in packages().iter().flat_map(|package| package.members) {
        let Body::Function(function) = member.body else { continue };
        let mut calls = vec![Vec::new()];
        for param in member.params {
            let fitting = || samples.iter().filter(|sample| param.kinds.contains(sample.kinds()));
            calls = calls
                .iter()
                .flat_map(|call| fitting().map(|last| [call.clone(), vec![last.clone()]].concat()))
                .collect();
        }
        for arguments in calls {
            match function(&arguments) {
                Ok(result) => assert!(member.result.contains(result.kinds()), "{}{arguments:?}", member.name),
                Err(error) => assert!(!error.message.is_empty()),
            }
        }
        assert_eq!(function(&[]).unwrap_err().kind, ErrorKind::Invalid);
    }
}
