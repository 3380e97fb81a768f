//! Addresses in the subdivision tree.

use std::fmt;
use std::str::FromStr;

use super::error::SubdivisionError;

/// The greatest depth, and the greatest length of an address.
pub const MAX_DEPTH: u32 = 10_000;

/// The way from the root to a node: 0 for a left child, 1 for a right child. A last group in
/// parentheses repeats for ever.
///
/// ```
/// use massic::Address;
///
/// let address: Address = "1(01)".parse()?;
/// assert_eq!(address.truncated(6).to_string(), "101010");
/// # Ok::<(), massic::SubdivisionError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Address {
    prefix: Vec<bool>,
    cycle: Vec<bool>,
}

impl Address {
    /// The address of the root, which has no bits.
    pub fn root() -> Self {
        Self::default()
    }

    /// The number of bits, unless the address repeats for ever.
    pub fn depth(&self) -> Option<usize> {
        self.cycle.is_empty().then_some(self.prefix.len())
    }

    /// The bits from the root, `true` for a right child. They may never end.
    pub fn bits(&self) -> impl Iterator<Item = bool> {
        self.prefix.iter().chain(self.cycle.iter().cycle()).copied()
    }

    /// The first `depth` bits, or all if there are fewer.
    pub fn truncated(&self, depth: usize) -> Self {
        self.bits().take(depth).collect()
    }

    /// The bits of a node that is within the limit.
    pub(crate) fn finite_bits(&self) -> Result<&[bool], SubdivisionError> {
        match self.depth() {
            None => Err(SubdivisionError::EndlessAddress),
            Some(depth) if depth > MAX_DEPTH as usize => {
                Err(SubdivisionError::AddressLength(depth))
            }
            Some(_) => Ok(&self.prefix),
        }
    }
}

impl FromIterator<bool> for Address {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        Self { prefix: bits.into_iter().collect(), cycle: Vec::new() }
    }
}

impl FromStr for Address {
    type Err = SubdivisionError;

    fn from_str(text: &str) -> Result<Self, SubdivisionError> {
        let bits = |digits: &str| -> Result<Vec<bool>, SubdivisionError> {
            let bit = |digit: char| match digit {
                '0' | '1' => Ok(digit == '1'),
                _ => Err(SubdivisionError::AddressSyntax),
            };
            digits.chars().filter(|digit| !digit.is_whitespace()).map(bit).collect()
        };
        let group = text.trim_end().strip_suffix(')').and_then(|rest| rest.split_once('('));
        let (prefix, cycle) = group.unwrap_or((text, ""));
        let address = Self { prefix: bits(prefix)?, cycle: bits(cycle)? };
        match address.prefix.len() + address.cycle.len() {
            _ if group.is_some() && address.cycle.is_empty() => {
                Err(SubdivisionError::AddressSyntax)
            }
            length if length > MAX_DEPTH as usize => Err(SubdivisionError::AddressLength(length)),
            _ => Ok(address),
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&digits(&self.prefix))?;
        if self.cycle.is_empty() { Ok(()) } else { write!(formatter, "({})", digits(&self.cycle)) }
    }
}

pub(crate) fn digits(bits: &[bool]) -> String {
    bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect()
}

/// A node's name, with the middle of a long address left out.
#[cfg(feature = "render")]
pub(crate) fn abbreviated(bits: &[bool]) -> String {
    match bits.len() {
        0 => "the root".into(),
        1..=20 => format!("node {}", digits(bits)),
        length => format!("node {}…{}", digits(&bits[..8]), digits(&bits[length - 8..])),
    }
}
