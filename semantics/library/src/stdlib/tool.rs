//! The schemas of `cue cmd` tasks. We check them, and never run them.

use super::Package;
use super::table::declared;
use crate::Kinds;

pub(super) static TOOL: Package =
    Package { path: "tool", doc: "The parent of the task packages; it has no members.", source: "", members: &[] };

pub(super) static CLI: Package = Package {
    path: "tool/cli",
    doc: "Tasks that talk to the user.",
    source: include_str!("cue/cli.cue"),
    members: &[
        declared("Ask", Kinds::STRUCT, "A task that asks a question and reads the answer."),
        declared("Print", Kinds::STRUCT, "A task that prints a line."),
    ],
};

pub(super) static EXEC: Package = Package {
    path: "tool/exec",
    doc: "Tasks that run programs.",
    source: include_str!("cue/exec.cue"),
    members: &[declared("Run", Kinds::STRUCT, "A task that runs a program.")],
};

pub(super) static FILE: Package = Package {
    path: "tool/file",
    doc: "Tasks on files and folders.",
    source: include_str!("cue/file.cue"),
    members: &[
        declared("Append", Kinds::STRUCT, "A task that adds to the end of a file."),
        declared("Create", Kinds::STRUCT, "A task that writes a file."),
        declared("Glob", Kinds::STRUCT, "A task that lists the paths that match a pattern."),
        declared("Mkdir", Kinds::STRUCT, "A task that creates a folder."),
        declared("MkdirAll", Kinds::STRUCT, "A task that creates a folder and those above it."),
        declared("MkdirTemp", Kinds::STRUCT, "A task that creates a temporary folder."),
        declared("Read", Kinds::STRUCT, "A task that reads a file."),
        declared("RemoveAll", Kinds::STRUCT, "A task that removes a path and everything below it."),
        declared("Symlink", Kinds::STRUCT, "A task that creates a symbolic link."),
    ],
};

pub(super) static HTTP: Package = Package {
    path: "tool/http",
    doc: "Tasks that make or answer HTTP requests.",
    source: include_str!("cue/http.cue"),
    members: &[
        declared("Delete", Kinds::STRUCT, "A task that makes a DELETE request."),
        declared("Do", Kinds::STRUCT, "A task that makes a request with any method."),
        declared("Get", Kinds::STRUCT, "A task that makes a GET request."),
        declared("Post", Kinds::STRUCT, "A task that makes a POST request."),
        declared("Put", Kinds::STRUCT, "A task that makes a PUT request."),
        declared("Serve", Kinds::STRUCT, "A task that answers requests."),
    ],
};

pub(super) static OS: Package = Package {
    path: "tool/os",
    doc: "Tasks on environment variables.",
    source: include_str!("cue/os.cue"),
    members: &[
        declared("Clearenv", Kinds::STRUCT, "A task that removes every variable."),
        declared("Environ", Kinds::STRUCT, "A task that reads every variable."),
        declared("Getenv", Kinds::STRUCT, "A task that reads the variables that its fields name."),
        declared("Name", Kinds::STRING, "What a variable may be called."),
        declared("Setenv", Kinds::STRUCT, "A task that sets a variable for each of its fields."),
        declared(
            "Value",
            Kinds::NULL.union(Kinds::BOOL).union(Kinds::NUMBER).union(Kinds::STRING),
            "What a variable may hold; null means unset.",
        ),
    ],
};
