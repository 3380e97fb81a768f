//! Why a construction has no answer.

/// Input from which the curve that was asked for cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GeometryError {
    /// A curve has 2 to 65 controls; this is how many were given.
    #[error("a curve has 2 to 65 controls (the limit is degree 64), not {0}")]
    ControlCount(usize),
    /// A number is NaN or infinite.
    #[error("a number is not finite")]
    NotFinite,
    /// Every control is the zero vector.
    #[error("all the controls are zero, so there is no curve")]
    AllZero,
    /// The input determines no single curve, or none at all; the text says why.
    #[error("{0}")]
    Impossible(&'static str),
}

/// Fails with `reason` unless `condition` holds.
pub(crate) fn require(condition: bool, reason: &'static str) -> Result<(), GeometryError> {
    if condition { Ok(()) } else { Err(GeometryError::Impossible(reason)) }
}
