//! SVG: the outlines of its shapes, with y turned upwards.

mod shapes;
mod style;

use std::collections::HashMap;
use std::rc::Rc;

use glam::{DAffine2, DVec2};
use roxmltree::{Node, NodeId};
use svgtypes::{Align, AspectRatio, Length, LengthUnit, ViewBox};

use super::assembly::Assembly;
use super::imported::ImportedDocument;
use super::outline::number;
use super::xml;
use crate::io::{DECORATION_ATTRIBUTE, VIEW_ATTRIBUTE};
use crate::scene::error::{Diagnostic, Parsed, quoted};
use crate::scene::tree::{MAX_NESTING, nesting_cause};
use style::{StyleSheets, SvgStyle};

const NAMESPACE: &str = "http://www.w3.org/2000/svg";
const FLIP: DVec2 = DVec2::new(1.0, -1.0);
/// Elements that draw nothing where they stand.
const UNDRAWN: [&str; 14] = [
    "defs",
    "symbol",
    "title",
    "desc",
    "metadata",
    "style",
    "script",
    "linearGradient",
    "radialGradient",
    "pattern",
    "clipPath",
    "mask",
    "marker",
    "filter",
];

type SvgPart = Rc<Assembly<SvgStyle>>;

struct SvgReader<'a> {
    imported: ImportedDocument,
    sheets: StyleSheets<'a>,
    by_id: HashMap<&'a str, Node<'a, 'a>>,
    /// The elements that others can refer to; `None` while one is being read.
    read: HashMap<NodeId, Option<SvgPart>>,
    /// What percentages are of.
    viewport: DVec2,
    depth: usize,
}

pub(super) fn read(text: &str) -> Parsed<ImportedDocument> {
    let document = xml::parse(text)?;
    let root = document.root_element();
    if root.tag_name().name() != "svg" {
        return Err(Diagnostic {
            span: root.range(),
            cause: "its root element is not <svg>".into(),
        });
    }
    let ids = root.descendants().rev().filter_map(|node| Some((node.attribute("id")?, node)));
    let mut reader = SvgReader {
        imported: ImportedDocument::default(),
        sheets: StyleSheets::of(root),
        by_id: ids.collect(),
        read: HashMap::new(),
        viewport: DVec2::splat(100.0),
        depth: 0,
    };
    let title = xml::child(root, "title").and_then(|title| title.text());
    reader.imported.title = title.unwrap_or("").trim().into();
    reader.imported.canvas = "grid = false\nmonochrome = true\n".into();
    let stretch = reader.frame(root);
    let (drawing, mut trial) =
        (Assembly::moving(reader.element(root)?, stretch)?, ImportedDocument::default());
    // A shape with no paint is a spacer, unless the drawing has nothing else.
    drawing.expand(&SvgStyle::default(), &mut trial)?;
    let outer = if trial.is_empty() { SvgStyle::stroked() } else { SvgStyle::default() };
    drop(trial);
    drawing.expand(&outer, &mut reader.imported)?;
    Ok(reader.imported)
}

/// The same map, between frames with y up.
fn upright(map: DAffine2) -> DAffine2 {
    DAffine2::from_scale(FLIP) * map * DAffine2::from_scale(FLIP)
}

fn view_box(node: Node<'_, '_>) -> Option<[DVec2; 2]> {
    let ViewBox { x, y, w, h } = node.attribute("viewBox")?.parse().ok()?;
    Some([DVec2::new(x, y), DVec2::new(w, h)])
}

/// The map from an element's `viewBox` to a viewport of this size.
fn fitting(node: Node<'_, '_>, viewport: DVec2) -> DAffine2 {
    let Some([corner, size]) = view_box(node) else { return DAffine2::IDENTITY };
    let ratio = node.attribute("preserveAspectRatio").and_then(|text| text.parse().ok());
    let (AspectRatio { align, slice, .. }, scale) = (ratio.unwrap_or_default(), viewport / size);
    let scale = match align {
        Align::None => scale,
        _ => DVec2::splat(if slice { scale.max_element() } else { scale.min_element() }),
    };
    // The alignments are listed row by row, after `None`.
    let place = (align as u8).saturating_sub(1);
    let share = DVec2::new((place % 3).into(), (place / 3).into()) / 2.0;
    DAffine2::from_translation((viewport - size * scale) * share - corner * scale)
        * DAffine2::from_scale(scale)
}

impl<'a> SvgReader<'a> {
    /// Sets the view from the root, and returns the stretch that the root gives its contents.
    fn frame(&mut self, root: Node<'a, 'a>) -> DAffine2 {
        let given = ["width", "height"].map(|name| {
            let is_absolute = root.attribute(name).is_some_and(|text| !text.contains('%'));
            is_absolute.then(|| self.length(root, name)).flatten().filter(|&length| length > 0.0)
        });
        let page = given[0].zip(given[1]).map(DVec2::from);
        let Some([corner, size]) = view_box(root).or(page.map(|page| [DVec2::ZERO, page])) else {
            return DAffine2::IDENTITY;
        };
        self.viewport = size;
        let fitted = fitting(root, page.unwrap_or(size)).matrix2;
        let stretch = DVec2::new(1.0, fitted.y_axis.y / fitted.x_axis.x);
        let (middle, size) = ((corner + size / 2.0) * FLIP * stretch, size * stretch);
        self.imported.set_view(middle.into(), size.into());
        let words: Vec<&str> =
            root.attribute(VIEW_ATTRIBUTE).unwrap_or("").split_whitespace().collect();
        if let [x, y, height] = words[..]
            && words.iter().all(|word| word.parse::<f64>().is_ok_and(f64::is_finite))
        {
            let pixel = format!("{height}/{}", number(size.y));
            let offset =
                |center: &str, middle: f64| format!("\"{center} - ({})*{pixel}\"", number(middle));
            let [right, up] = [offset(x, middle.x), offset(y, middle.y)];
            self.imported.last_transform =
                Some(format!("{{ affine = [[\"{pixel}\", 0, {right}], [0, \"{pixel}\", {up}]] }}"));
            self.imported.view = format!("center = [\"{x}\", \"{y}\"]\nheight = \"{height}\"\n");
        }
        DAffine2::from_scale(stretch)
    }

    /// An attribute in user units.
    fn length(&mut self, node: Node<'a, 'a>, name: &str) -> Option<f64> {
        let text = node.attribute(name).map(str::trim).filter(|text| *text != "auto")?;
        let Ok(Length { number, unit }) = text.parse() else {
            self.imported.remark(
                "ignored",
                &format!("`{name}` that is no length"),
                node.range().start,
            );
            return None;
        };
        let whole = match name {
            "r" => self.viewport.length() / std::f64::consts::SQRT_2,
            _ if name == "height" || name.contains('y') => self.viewport.y,
            _ => self.viewport.x,
        };
        let [times, over] = match unit {
            LengthUnit::None | LengthUnit::Px => [1.0, 1.0],
            LengthUnit::Em | LengthUnit::Pc => [16.0, 1.0],
            LengthUnit::Ex => [8.0, 1.0],
            LengthUnit::In => [96.0, 1.0],
            LengthUnit::Cm => [96.0, 2.54],
            LengthUnit::Mm => [96.0, 25.4],
            LengthUnit::Pt => [4.0, 3.0],
            LengthUnit::Percent => [whole, 100.0],
        };
        Some(number * times / over)
    }

    fn pair(&mut self, node: Node<'a, 'a>, names: [&str; 2]) -> DVec2 {
        names.map(|name| self.length(node, name).unwrap_or(0.0)).into()
    }

    /// Reads an element, once.
    fn element(&mut self, node: Node<'a, 'a>) -> Parsed<SvgPart> {
        let diagnostic = |cause: String| Err(Diagnostic { span: node.range(), cause });
        match (node.attribute("id"), self.read.get(&node.id())) {
            (_, Some(Some(part))) => return Ok(part.clone()),
            (Some(id), Some(None)) => {
                return diagnostic(format!("{} refers to itself through <use>", quoted(id)));
            }
            _ if self.depth > MAX_NESTING + 1 => return diagnostic(nesting_cause()),
            (Some(_), None) => drop(self.read.insert(node.id(), None)),
            (None, _) => {}
        }
        self.depth += 1;
        let part = self.assembled(node)?.finish()?;
        self.depth -= 1;
        self.read.entry(node.id()).and_modify(|known| *known = Some(part.clone()));
        Ok(part)
    }

    fn assembled(&mut self, node: Node<'a, 'a>) -> Parsed<Assembly<SvgStyle>> {
        let (tag, at) = (node.tag_name().name(), node.range().start);
        let properties = self.sheets.properties(node);
        let name = node.attribute("data-name").or(node.attribute("id")).unwrap_or(tag);
        let mut part = Assembly::new(name, properties.style(&mut self.imported, at), node.range());
        part.transform = upright(properties.transform(&mut self.imported, at));
        match tag {
            _ if node.has_attribute(DECORATION_ATTRIBUTE) => {
                self.imported.skip("layer of background, grid, markers or text", at)
            }
            "svg" | "symbol" | "g" | "a" | "switch" => {
                let (outer, is_nested) =
                    (self.viewport, tag == "svg" && node.parent_element().is_some());
                if is_nested {
                    part.transform *= self.viewport_of(node, node);
                }
                self.viewport = view_box(node)
                    .filter(|_| is_nested || tag == "symbol")
                    .map_or(outer, |[_, size]| size);
                part.parts = self.children(node)?;
                (part.is_level, self.viewport) = (node.parent_element().is_some(), outer);
            }
            "use" => {
                let link = node.attributes().find(|attribute| attribute.name() == "href");
                let id = link.and_then(|link| link.value().trim().strip_prefix('#'));
                let Some(&target) = id.and_then(|id| self.by_id.get(id)) else {
                    self.imported.skip("<use> of something that is not in the file", at);
                    return Ok(part);
                };
                part.transform *= match target.tag_name().name() {
                    "symbol" => self.viewport_of(node, target),
                    _ => DAffine2::from_translation(self.pair(node, ["x", "y"]) * FLIP),
                };
                (part.parts, part.is_level) = (vec![self.element(target)?], true);
            }
            _ => part.outlines = self.outlines(node),
        }
        Ok(part)
    }

    /// The map that puts the `viewBox` of `content` in the rectangle of `frame`.
    fn viewport_of(&mut self, frame: Node<'a, 'a>, content: Node<'a, 'a>) -> DAffine2 {
        let sides = [("width", self.viewport.x), ("height", self.viewport.y)];
        let size = sides.map(|(name, whole)| {
            self.length(frame, name).or_else(|| self.length(content, name)).unwrap_or(whole)
        });
        upright(
            DAffine2::from_translation(self.pair(frame, ["x", "y"]))
                * fitting(content, size.into()),
        )
    }

    fn children(&mut self, node: Node<'a, 'a>) -> Parsed<Vec<SvgPart>> {
        let is_drawn = |child: &Node<'a, 'a>| {
            child.is_element()
                && child.tag_name().namespace().is_none_or(|namespace| namespace == NAMESPACE)
                && !UNDRAWN.contains(&child.tag_name().name())
        };
        let mut parts = Vec::new();
        for child in node.children().filter(is_drawn) {
            let is_passed = !parts.is_empty() || child.has_attribute("requiredExtensions");
            if node.tag_name().name() == "switch" && is_passed {
                self.imported.skip("other choice of a <switch>", child.range().start);
            } else {
                parts.push(self.element(child)?);
            }
        }
        Ok(parts)
    }
}
