//! Colours as scenes write them.

use super::error::Parsed;
use super::tree::Value;

/// An sRGB colour with an opacity that is not multiplied in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Color {
    pub rgb: [u8; 3],
    pub alpha: f32,
}

impl Color {
    pub const fn hex(rgb: u32) -> Self {
        Self { rgb: [(rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8], alpha: 1.0 }
    }

    pub fn read(value: &Value) -> Parsed<Self> {
        let parsed = value.text().ok().and_then(Self::parse);
        parsed.ok_or_else(|| {
            value.expected("a colour such as \"#c0392b\", or \"#c0392b80\" with an opacity")
        })
    }

    /// `#rgb`, `#rgba`, `#rrggbb` or `#rrggbbaa`.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.trim().strip_prefix('#')?.chars().map(|c| Some(c.to_digit(16)? as u8));
        let digits: Vec<u8> = digits.take(9).collect::<Option<_>>()?;
        let bytes: Vec<u8> = match digits.len() {
            3 | 4 => digits.iter().map(|digit| digit * 17).collect(),
            6 | 8 => digits.chunks(2).map(|pair| pair[0] * 16 + pair[1]).collect(),
            _ => return None,
        };
        let alpha = f32::from(*bytes.get(3).unwrap_or(&255)) / 255.0;
        Some(Self { rgb: [bytes[0], bytes[1], bytes[2]], alpha })
    }

    /// `#rrggbb`.
    pub fn opaque_hex(self) -> String {
        let [red, green, blue] = self.rgb;
        format!("#{red:02x}{green:02x}{blue:02x}")
    }

    /// As [`Self::parse`] reads it.
    pub fn to_hex(self) -> String {
        if self.alpha == 1.0 {
            self.opaque_hex()
        } else {
            format!("{}{:02x}", self.opaque_hex(), (self.alpha * 255.0).round() as u8)
        }
    }

    pub fn faded(self, opacity: f64) -> Self {
        Self { alpha: self.alpha * opacity as f32, ..self }
    }

    /// The colour a `share` of the way to `other`.
    pub fn mixed(self, other: Self, share: f32) -> Self {
        let mix = |from: f32, to: f32| -> f32 { from + (to - from) * share };
        let channel =
            |index: usize| mix(self.rgb[index].into(), other.rgb[index].into()).round() as u8;
        Self { rgb: [0, 1, 2].map(channel), alpha: mix(self.alpha, other.alpha) }
    }

    /// Near enough to either to vanish on one of the two themes.
    pub fn is_black_or_white(self) -> bool {
        self.rgb.iter().all(|&part| part < 56) || self.rgb.iter().all(|&part| part > 224)
    }

    pub fn is_dark(self) -> bool {
        let [red, green, blue] = self.rgb.map(f32::from);
        0.2126 * red + 0.7152 * green + 0.0722 * blue < 118.0
    }
}
