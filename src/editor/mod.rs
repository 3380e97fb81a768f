//! Working on a scene: commands, undo, the selection, the view and the pointer. Nothing here knows
//! of a window, so all of it is tested without one.

pub(crate) mod commands;
#[expect(clippy::module_inception, reason = "the room is named after its main type")]
mod editor;
pub(crate) mod file;
pub(crate) mod handles;
mod history;
mod keyframes;
pub(crate) mod net;
mod picking;
pub(crate) mod pointer;
pub(crate) mod recovery;
pub(crate) mod rounding;
#[cfg(test)]
mod tests;
pub(crate) mod tools;
pub(crate) mod tree;
pub(crate) mod viewport;

pub(crate) use editor::Editor;
