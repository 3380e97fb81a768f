//! Conversions to and from the types of other crates, each behind the feature of its name.

#[cfg(feature = "kurbo")]
mod kurbo;
#[cfg(feature = "mint")]
mod mint;
#[cfg(feature = "serde")]
mod serde;
