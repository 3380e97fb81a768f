//! DXF's colours, and what entities take from their layers and blocks.

use super::records::Record;
use crate::io::dxf_colors::indexed_color;
use crate::io::import::assembly::Inherit;
use crate::model::color::Color;
use crate::model::error::Parsed;

const BY_BLOCK: f64 = 0.0;
const BY_LAYER: f64 = 256.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct DxfLayer {
    color: Option<Color>,
    is_off: bool,
    is_frozen: bool,
}

impl DxfLayer {
    pub fn of(record: Record<'_>) -> Parsed<Self> {
        let is_off = record.number_or(62, 7.0)? < 0.0;
        Ok(Self { color: own_color(record)?, is_off, is_frozen: record.flags()? & 1 != 0 })
    }
}

#[derive(Clone, Copy, Debug, Default)]
enum ColorSource {
    #[default]
    Block,
    Layer,
    Own(Option<Color>),
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct DxfStyle {
    source: ColorSource,
    /// Layer 0 gives way to the layer of the INSERT round it.
    layer: Option<DxfLayer>,
    is_on_layer_zero: bool,
    is_invisible: bool,
}

impl DxfStyle {
    pub fn of(record: Record<'_>, layer: DxfLayer) -> Parsed<Self> {
        let source = match (own_color(record)?, record.number_or(62, BY_LAYER)?) {
            (None, BY_BLOCK) => ColorSource::Block,
            (None, BY_LAYER) => ColorSource::Layer,
            (color, _) => ColorSource::Own(color),
        };
        let is_on_layer_zero = matches!(record.name(8).as_str(), "0" | "");
        Ok(Self {
            source,
            layer: Some(layer),
            is_on_layer_zero,
            is_invisible: record.number_or(60, 0.0)? != 0.0,
        })
    }
}

impl Inherit for DxfStyle {
    fn within(&self, outer: &Self) -> Self {
        let layer = if self.is_on_layer_zero {
            outer.layer.or(self.layer)
        } else {
            self.layer.or(outer.layer)
        };
        let color = match self.source {
            ColorSource::Block => outer.color(),
            ColorSource::Layer => layer.and_then(|layer| layer.color),
            ColorSource::Own(color) => color,
        };
        // A frozen layer hides whole blocks; one that is off hides only what is on it.
        let is_invisible =
            self.is_invisible || outer.is_invisible || layer.is_some_and(|layer| layer.is_frozen);
        Self { source: ColorSource::Own(color), layer, is_on_layer_zero: false, is_invisible }
    }

    fn color(&self) -> Option<Color> {
        if let ColorSource::Own(color) = self.source { color } else { None }
    }

    fn is_hidden(&self) -> bool {
        self.is_invisible || self.layer.is_some_and(|layer| layer.is_off)
    }
}

fn own_color(record: Record<'_>) -> Parsed<Option<Color>> {
    match record.all(420).next() {
        Some(pair) => Ok(Some(Color::hex(pair.number()? as i64 as u32))),
        None => Ok(indexed_color(record.number_or(62, BY_LAYER)?.abs() as u32)),
    }
}
