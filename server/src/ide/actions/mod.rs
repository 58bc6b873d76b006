//! Changes that the user asks for, as opposed to the fixes that diagnostics bring.

mod braces;
mod definitions;
mod imports;
mod lets;
mod pasted;
mod refactoring;
mod required;
#[cfg(test)]
mod tests;
mod trim;

pub use braces::brace_actions;
pub use imports::organize_imports;
pub use refactoring::{Kind, Refactoring, is_quick_to_check, refactorings};
pub use trim::trim;
