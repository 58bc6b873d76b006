//! The data of an evaluation. Nothing here evaluates.

mod arena;
mod atom;
mod choice;
mod closedness;
mod conjunct;
mod fault;
mod function;
mod parts;
mod provenance;
mod shapes;
mod state;
mod task;
mod vertex;

pub use arena::{Arena, Seq, address, deeper};
pub use atom::{Atom, Operand};
pub use choice::{Arms, Choice, Choices, Rejected, Split};
pub use closedness::{ClosednessKind, ClosednessNode, Opener, OpenerKind};
pub use conjunct::{Binding, Conjunct, Context, Env, Frame, Origin, Package, Source};
pub use fault::{Class, Eval, Fault, FaultKind, Limit, Shown, Side, Stop, Summary, Violation};
pub use function::{Activation, CallProblem, Callable, FunctionPart};
pub use parts::{AppliedPattern, Arrival, Constraint, Declaration, Items, ListPart, Part, Rule};
pub use provenance::{Copied, Passage, Placement, Repeat, Subscriber, Trail};
pub use shapes::{
    bodies, embeds, is_reference, is_surely_struct, is_top, is_wild, names_definition, repeated_reference, shapes_at,
    sole_embedding, spells_data, spelt_labels,
};
pub use task::{Feeder, Stage, State, Task, Work, is_at_rest, stronger};
pub use vertex::{Agenda, Blinkers, Body, Extra, Flag, Label, Link, V, Vertex};
