//! The numbered colours of DXF, for reading and writing.

use crate::model::color::Color;

/// The AutoCAD colour index: nine fixed colours, 24 hues in five shades and two strengths, six greys.
pub(super) fn indexed_color(index: u32) -> Option<Color> {
    const FIXED: [u32; 9] =
        [0xff0000, 0xffff00, 0x00ff00, 0x00ffff, 0x0000ff, 0xff00ff, 0, 0x808080, 0xc0c0c0];
    let rgb = match index {
        1..=9 => Color::hex(FIXED[index as usize - 1]).rgb,
        10..=249 => {
            let hue = f64::from(index / 10 - 1) / 4.0;
            let value = [255.0, 165.0, 127.0, 76.0, 38.0][index as usize % 10 / 2];
            let strength = if index.is_multiple_of(2) { 1.0 } else { 0.5 };
            [5.0, 3.0, 1.0].map(|start: f64| {
                let place = (start + hue) % 6.0;
                (value * (1.0 - strength * place.min(4.0 - place).clamp(0.0, 1.0))) as u8
            })
        }
        250..=255 => [[51, 91, 132, 173, 214, 255][index as usize - 250]; 3],
        _ => return None,
    };
    Some(Color { rgb, alpha: 1.0 })
}
