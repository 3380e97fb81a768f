//! DXF: the model space, seen from above.

pub(in crate::io) mod colors;
mod entities;
mod records;
mod spline;

use std::collections::HashMap;
use std::rc::Rc;

use glam::{DAffine2, DVec2};

use super::assembly::{Assembly, rotation};
use super::imported::ImportedDocument;
use crate::scene::error::{Diagnostic, Parsed, quoted};
use crate::scene::tree::{MAX_NESTING, nesting_cause};
use colors::{DxfLayer, DxfStyle};
use records::Record;
pub(super) use records::{as_text, declared_encoding};

type DxfPart = Rc<Assembly<DxfStyle>>;

enum Block<'a> {
    /// Its BLOCK record and its entities.
    Unread(&'a [Record<'a>]),
    BeingRead,
    Read(DxfPart),
}

struct DxfReader<'a> {
    imported: ImportedDocument,
    layers: HashMap<String, DxfLayer>,
    blocks: HashMap<String, Block<'a>>,
    depth: usize,
}

pub(super) fn read(text: &str) -> Parsed<ImportedDocument> {
    let pairs = records::pairs(text)?;
    let records: Vec<Record<'_>> = Record(&pairs).runs(0).collect();
    let mut reader = DxfReader {
        imported: ImportedDocument::default(),
        layers: HashMap::new(),
        blocks: HashMap::new(),
        depth: 0,
    };
    reader.imported.canvas = "monochrome = true\n".into();
    let sections = || records.chunk_by(|_, next| !next.is("SECTION"));
    let section = |name: &'static str| {
        let found = sections().filter(move |section| section[0].name(2) == name);
        found.filter_map(|section| section[1..].split(|record| record.is("ENDSEC")).next())
    };
    for &layer in section("TABLES").flatten().filter(|record| record.is("LAYER")) {
        reader.layers.insert(layer.name(2), DxfLayer::of(layer)?);
    }
    for block in section("BLOCKS").flat_map(|all| all.split(|record| record.is("ENDBLK"))) {
        reader.blocks.extend(block.first().map(|first| (first.name(2), Block::Unread(block))));
    }
    if section("ENTITIES").next().is_none() {
        return Err(Diagnostic { span: 0..0, cause: "it has no ENTITIES section".into() });
    }
    for entities in section("ENTITIES").filter(|entities| !entities.is_empty()) {
        reader
            .assembled(entities, entities[0])?
            .finish()?
            .expand(&DxfStyle::default(), &mut reader.imported)?;
    }
    Ok(reader.imported)
}

impl DxfReader<'_> {
    fn assembled(
        &mut self,
        records: &[Record<'_>],
        place: Record<'_>,
    ) -> Parsed<Assembly<DxfStyle>> {
        let mut all = Assembly::new("", DxfStyle::default(), place.span());
        for entity in records.chunk_by(|_, next| next.is("VERTEX") || next.is("SEQEND")) {
            let (record, kind) = (entity[0], entity[0].kind().to_lowercase());
            if self.depth == 0 && record.number_or(67, 0.0)? != 0.0 {
                self.imported.skip("entity in paper space", record.span().start);
                continue;
            }
            if record.name(8).to_lowercase().starts_with(crate::io::DECORATION_LAYER) {
                self.imported
                    .skip("entity of a figure's grid, markers or text", record.span().start);
                continue;
            }
            let layer = self.layers.get(&record.name(8)).copied().unwrap_or_default();
            let mut part = Assembly::new(&kind, DxfStyle::of(record, layer)?, record.span());
            match kind.as_str() {
                "insert" => self.insert(record, &mut part)?,
                _ => entities::read(entity, &mut part, &mut self.imported)?,
            }
            all.parts.push(part.finish()?);
        }
        Ok(all)
    }

    fn insert(&mut self, record: Record<'_>, part: &mut Assembly<DxfStyle>) -> Parsed<()> {
        let at = record.span().start;
        if entities::normal(record)?.truncate().length() > 1e-12 {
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
        let (name, diagnostic) =
            (insert.name(2), |cause: String| Err(Diagnostic { span: insert.span(), cause }));
        let records: &[Record<'_>] = match self.blocks.get(&name) {
            None => return Ok(None),
            Some(Block::Read(part)) => return Ok(Some(part.clone())),
            Some(Block::BeingRead) => {
                return diagnostic(format!("the block {} refers to itself", quoted(&name)));
            }
            Some(_) if self.depth == MAX_NESTING => return diagnostic(nesting_cause()),
            Some(Block::Unread(records)) if records[0].flags()? & 4 != 0 => return Ok(None),
            Some(Block::Unread(records)) => records,
        };
        self.blocks.insert(name.clone(), Block::BeingRead);
        self.depth += 1;
        let mut block = self.assembled(&records[1..], records[0])?;
        self.depth -= 1;
        block.transform = DAffine2::from_translation(-records[0].point(10)?.truncate());
        let block = block.finish()?;
        self.blocks.insert(name, Block::Read(block.clone()));
        Ok(Some(block))
    }
}
