//! DXF: the model space, seen from above.
//!
//! One pass finds the layers, the blocks and the entities' bytes. A second reads the entities one
//! at a time, so that a large drawing is never in memory as records.

mod colors;
mod entities;
mod records;
mod spline;

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use glam::{DAffine2, DVec2};

/// A normal that leans by less is upright, to rounding.
const LEVEL: f64 = 1e-12;

use super::assembly::{Assembly, Placement, rotation};
use super::imported::ImportedDocument;
use crate::io::DECORATION_LAYER;
use crate::model::error::{Diagnostic, Parsed, SceneErrorKind};
use crate::model::limits::{MAX_NESTING, TOO_DEEP};
use crate::model::wording::quoted;
use colors::{DxfLayer, DxfStyle};
use records::{Record, RecordReader, TRUNCATED};
pub(super) use records::{as_text, declared_encoding};

/// The flag of a block whose entities are in another file.
const EXTERNAL_BLOCK: u32 = 4;

type DxfPart = Rc<Assembly<DxfStyle>>;

enum Block {
    /// The bytes of its BLOCK record and its entities.
    Unread(Range<usize>),
    BeingRead,
    Read(DxfPart),
}

#[derive(Default)]
struct DxfReader<'a> {
    text: &'a str,
    imported: ImportedDocument,
    layers: HashMap<String, DxfLayer>,
    blocks: HashMap<String, Block>,
    depth: usize,
}

pub(super) fn read(text: &str) -> Parsed<ImportedDocument> {
    let mut reader = DxfReader { text, ..DxfReader::default() };
    reader.imported.canvas.is_monochrome = true;
    let sections = reader.index()?;
    if sections.is_empty() {
        return Err(Diagnostic::syntax(0..0, "it has no ENTITIES section"));
    }
    for bytes in sections {
        let expand = |part: DxfPart, imported: &mut _| part.expand(&Placement::default(), imported);
        reader.for_each_entity(RecordReader::new(text, bytes)?, expand)?;
    }
    Ok(reader.imported)
}

impl DxfReader<'_> {
    /// Notes the layers and the blocks, and returns the bytes of each section of entities.
    fn index(&mut self) -> Parsed<Vec<Range<usize>>> {
        let (mut records, mut pairs) =
            (RecordReader::new(self.text, 0..self.text.len())?, Vec::new());
        let (mut section, mut entities) = (String::new(), Vec::new());
        // The name of the block being passed, and where that or the section's entities start.
        let (mut block, mut opened) = (None, 0);
        while let Some((kind, start)) = records.peek() {
            let is = |word: &str| kind.eq_ignore_ascii_case(word);
            let ends_section = is("ENDSEC") || is("SECTION") || is("EOF");
            if let Some(name) = block.take_if(|_| ends_section || is("ENDBLK")) {
                self.blocks.insert(name, Block::Unread(opened..start));
            }
            if ends_section && std::mem::take(&mut section) == "ENTITIES" {
                entities.push(opened..start);
            }
            if is("EOF") {
                return Ok(entities);
            }
            pairs.clear();
            records.read(&mut pairs)?;
            let record = Record(&pairs);
            if is("SECTION") {
                (section, opened) =
                    (record.name(2), records.peek().map_or(start, |(_, next)| next));
            } else if section == "TABLES" && is("LAYER") {
                self.layers.insert(record.name(2), DxfLayer::of(record)?);
            } else if section == "BLOCKS" && block.is_none() && !is("ENDBLK") {
                (block, opened) = (Some(record.name(2)), start);
            }
        }
        let end = self.text.trim_end().len();
        Err(Diagnostic::syntax(end..end, TRUNCATED))
    }

    /// Gives `take` the part of each entity that is drawn.
    fn for_each_entity(
        &mut self,
        mut records: RecordReader<'_>,
        mut take: impl FnMut(DxfPart, &mut ImportedDocument) -> Parsed<()>,
    ) -> Parsed<()> {
        let is_attached = |(kind, _): (&str, usize)| {
            ["VERTEX", "SEQEND"].iter().any(|own| own.eq_ignore_ascii_case(kind))
        };
        let mut pairs = Vec::new();
        while records.peek().is_some() {
            pairs.clear();
            records.read(&mut pairs)?;
            while records.peek().is_some_and(is_attached) {
                records.read(&mut pairs)?;
            }
            if let Some(part) = self.entity(&Vec::from_iter(Record(&pairs).runs(0)))? {
                take(part, &mut self.imported)?;
            }
        }
        Ok(())
    }

    /// From an entity's record and those of its vertices.
    fn entity(&mut self, entity: &[Record<'_>]) -> Parsed<Option<DxfPart>> {
        let (record, kind, layer) = (entity[0], entity[0].kind().to_lowercase(), entity[0].name(8));
        if self.depth == 0 && record.number_or(67, 0.0)? != 0.0 {
            self.imported.skip("entity in paper space", record.span().start);
            return Ok(None);
        }
        if layer.to_lowercase().starts_with(DECORATION_LAYER) {
            self.imported.skip("entity of a figure's grid, markers or text", record.span().start);
            return Ok(None);
        }
        let layer = self.layers.get(&layer).copied().unwrap_or_default();
        let mut part = Assembly::new(&kind, DxfStyle::of(record, layer)?, record.span());
        match kind.as_str() {
            "insert" => self.insert(record, &mut part)?,
            _ => entities::read(entity, &mut part, &mut self.imported)?,
        }
        part.finish().map(Some)
    }

    fn insert(&mut self, record: Record<'_>, part: &mut Assembly<DxfStyle>) -> Parsed<()> {
        let at = record.span().start;
        if entities::normal(record)?.truncate().length() > LEVEL {
            self.imported.skip("INSERT that is tilted out of the xy plane", at);
            return Ok(());
        }
        let Some(block) = self.block(record)? else {
            self.imported.skip(
                &format!("INSERT of the missing or external block {}", quoted(&record.name(2))),
                at,
            );
            return Ok(());
        };
        let pair = |code: i32, default: f64| -> Parsed<DVec2> {
            Ok(DVec2::new(record.number_or(code, default)?, record.number_or(code + 1, default)?))
        };
        part.transform = entities::plane(record, 0.0)?
            * DAffine2::from_translation(record.point(10)?.truncate())
            * rotation(record.number_or(50, 0.0)?);
        part.copies = (pair(70, 1.0)?.max(DVec2::ONE).as_uvec2().into(), pair(44, 0.0)?);
        part.parts.push(Assembly::moving(block, DAffine2::from_scale(pair(41, 1.0)?))?);
        part.is_level = true;
        Ok(())
    }

    /// The block of an INSERT, which is read once.
    fn block(&mut self, insert: Record<'_>) -> Parsed<Option<DxfPart>> {
        let name = insert.name(2);
        let bytes = match self.blocks.get(&name) {
            None => return Ok(None),
            Some(Block::Read(part)) => return Ok(Some(part.clone())),
            Some(Block::BeingRead) => {
                let cause = format!("the block {} refers to itself", quoted(&name));
                return Err(Diagnostic::new(SceneErrorKind::Cycle, insert.span(), cause));
            }
            Some(_) if self.depth == MAX_NESTING => {
                return Err(Diagnostic::limit(insert.span(), TOO_DEEP));
            }
            Some(Block::Unread(bytes)) => bytes.clone(),
        };
        let (mut records, mut header) = (RecordReader::new(self.text, bytes)?, Vec::new());
        records.read(&mut header)?;
        let header = Record(&header);
        if header.flags()? & EXTERNAL_BLOCK != 0 {
            return Ok(None);
        }
        self.blocks.insert(name.clone(), Block::BeingRead);
        let mut block = Assembly::new("", DxfStyle::default(), header.span());
        block.transform = DAffine2::from_translation(-header.point(10)?.truncate());
        self.depth += 1;
        self.for_each_entity(records, |part, _| {
            block.parts.push(part);
            Ok(())
        })?;
        self.depth -= 1;
        let block = block.finish()?;
        self.blocks.insert(name, Block::Read(block.clone()));
        Ok(Some(block))
    }
}
