//! The systems that a release is built for, and how to build for one from another.

use std::path::PathBuf;
use std::process::Command;

use crate::{Result, shell};

pub struct Platform {
    pub triple: String,
    /// As VS Code names it.
    pub name: String,
    pub is_host: bool,
}

fn rustc(arguments: &[&str]) -> Result<String> {
    Ok(String::from_utf8(Command::new("rustc").args(arguments).output()?.stdout)?.trim().to_owned())
}

impl Platform {
    /// Without a triple, this machine.
    pub fn new(triple: Option<&str>) -> Result<Platform> {
        let host = rustc(&["--print", "host-tuple"])?;
        let triple = triple.unwrap_or(&host).to_owned();
        let named = |names: &[(&str, &'static str)]| {
            let found = names.iter().find(|name| triple.contains(name.0));
            found.map(|name| name.1).ok_or(format!("{triple} is not Linux, Windows or macOS on x86-64 or ARM"))
        };
        let system = named(&[("musl", "alpine"), ("linux", "linux"), ("windows", "win32"), ("darwin", "darwin")])?;
        let processor = named(&[("x86_64", "x64"), ("aarch64", "arm64"), ("armv7", "armhf")])?;
        Ok(Platform { name: format!("{system}-{processor}"), is_host: triple == host, triple })
    }

    pub fn is_windows(&self) -> bool {
        self.triple.contains("windows")
    }

    pub fn server_name(&self) -> &'static str {
        if self.is_windows() { "cue-analyzer.exe" } else { "cue-analyzer" }
    }

    /// A Cargo command for the server on this platform. The C library is linked in, so any version of the system will do.
    pub fn cargo(&self, subcommand: &str) -> Result<Command> {
        let mut cargo = shell::cargo();
        cargo.args([subcommand, "--locked", "--package", "cue-analyzer", "--target", &self.triple]);
        if !self.triple.contains("darwin") {
            cargo.env(self.variable("RUSTFLAGS"), "-C target-feature=+crt-static");
        }
        if let Some((processor, _)) = self.triple.split_once("-unknown-linux-gnu").filter(|_| !self.is_host) {
            let linker = std::env::var_os(self.variable("LINKER"));
            cargo.env(self.variable("LINKER"), linker.unwrap_or_else(|| format!("{processor}-linux-gnu-gcc").into()));
        }
        if !PathBuf::from(rustc(&["--print", "target-libdir", "--target", &self.triple])?).exists() {
            println!("Rust's standard library for {} is not installed, so it is built from `rust-src`.", self.triple);
            cargo.arg("-Zbuild-std").env("RUSTC_BOOTSTRAP", "1");
        }
        Ok(cargo)
    }

    pub fn build_server(&self, profile: &str) -> Result<PathBuf> {
        shell::built_binary(self.cargo("build")?.args(["--profile", profile]))
    }

    fn variable(&self, name: &str) -> String {
        format!("CARGO_TARGET_{}_{name}", self.triple.to_uppercase().replace('-', "_"))
    }
}

#[derive(clap::Parser)]
#[command(name = "cargo xtask test-platform", no_binary_name = true)]
struct Arguments {
    /// x86_64-pc-windows-gnu, to run under Wine, or aarch64-unknown-linux-gnu, under QEMU
    target: String,
    /// Passed on to `cargo test`
    #[arg(last = true)]
    rest: Vec<String>,
}

/// Runs the tests of the protocol and of the commands against the server of another platform.
pub fn test(arguments: &[&str]) -> Result {
    let Arguments { target, rest } = clap::Parser::parse_from(arguments);
    let platform = Platform::new(Some(&target))?;
    let scratch = shell::repository().join("target").join(&target);
    std::fs::create_dir_all(&scratch)?;
    let mut cargo =
        if platform.is_windows() { under_wine(&platform, scratch)? } else { under_qemu(&platform, scratch)? };
    shell::run(cargo.args(["--test", "*", "--no-fail-fast"]).args(rest))
}

/// The tests are built for Windows too, so that they use its paths.
fn under_wine(platform: &Platform, scratch: PathBuf) -> Result<Command> {
    // Rust's standard library needs this function, which Wine 8.0 lacks.
    const RANDOM: &str = "#include <windows.h>\nBOOLEAN NTAPI SystemFunction036(PVOID, ULONG);\n\
        __declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE to, SIZE_T size) { return SystemFunction036(to, size); }\n";
    std::fs::write(scratch.join("random.c"), RANDOM)?;
    let mut compiler = Command::new("x86_64-w64-mingw32-gcc");
    shell::run(
        compiler.args(["-shared", "random.c", "-ladvapi32", "-o", "bcryptprimitives.dll"]).current_dir(&scratch),
    )?;
    let mut cargo = platform.cargo("test")?;
    cargo.env(platform.variable("RUNNER"), "wine").env("WINEDEBUG", "-all").env("LC_ALL", "C.UTF-8");
    cargo.env("WINEPATH", &scratch).env("WINEPREFIX", scratch.join("wine"));
    Ok(cargo)
}

/// An emulated test could not start another emulated program, so the tests are this machine's and start a script.
fn under_qemu(platform: &Platform, scratch: PathBuf) -> Result<Command> {
    let (server, script) = (platform.build_server("dev")?, scratch.join("emulated"));
    let processor = platform.triple.split('-').next().unwrap_or_default();
    std::fs::write(&script, format!("#!/bin/sh\nexec qemu-{processor} '{}' \"$@\"\n", server.display()))?;
    shell::run(Command::new("chmod").arg("+x").arg(&script))?;
    let mut cargo = shell::cargo();
    cargo.args(["test", "--locked", "--workspace"]).env("CUE_ANALYZER_UNDER_TEST", script);
    Ok(cargo)
}
