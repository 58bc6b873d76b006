//! Changes that the user asks for, as opposed to the fixes that diagnostics bring.

mod braces;
mod imports;

pub use braces::brace_actions;
pub use imports::organize_imports;
