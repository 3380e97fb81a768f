//! SVG: the outlines of its shapes, with y turned upwards.

mod shapes;
mod style;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use glam::{DAffine2, DVec2};
use roxmltree::{Node, NodeId};
use svgtypes::{Align, AspectRatio, Length, LengthUnit, ViewBox};

use super::assembly::{Assembly, Placement};
use super::imported::ImportedDocument;
use crate::model::Expr;
use crate::model::error::SceneErrorKind;
use crate::model::expression::Scope;
use crate::model::transform::MapDef;

use super::xml;
use crate::io::{DECORATION_ATTRIBUTE, VIEW_ATTRIBUTE};
use crate::model::error::{Diagnostic, Parsed};
use crate::model::limits::{MAX_NESTING, TOO_DEEP};
use crate::model::wording::quoted;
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
    /// The elements that a `use` refers to.
    by_id: HashMap<&'a str, Node<'a, 'a>>,
    /// Those of them that have been read; `None` while one is being read.
    read: HashMap<NodeId, Option<SvgPart>>,
    /// What percentages are of.
    viewport: DVec2,
    depth: usize,
}

pub(super) fn read(text: &str) -> Parsed<ImportedDocument> {
    let document = xml::parse(text)?;
    let root = document.root_element();
    if root.tag_name().name() != "svg" {
        return Err(Diagnostic::syntax(root.range(), "its root element is not <svg>"));
    }
    let imported = read_with(root, SvgStyle::default())?;
    // A shape with no paint is a spacer, unless the drawing has nothing else.
    if imported.is_empty() { read_with(root, SvgStyle::stroked()) } else { Ok(imported) }
}

fn read_with<'a>(root: Node<'a, 'a>, style: SvgStyle) -> Parsed<ImportedDocument> {
    let used: HashSet<&str> = root
        .descendants()
        .filter(|node| node.tag_name().name() == "use")
        .filter_map(link)
        .collect();
    // Of two elements with one id, the first counts.
    let ids = root.descendants().rev().filter_map(|node| Some((node.attribute("id")?, node)));
    let mut reader = SvgReader {
        imported: ImportedDocument::default(),
        sheets: StyleSheets::of(root),
        by_id: ids.filter(|(id, _)| used.contains(id)).collect(),
        read: HashMap::new(),
        viewport: DVec2::splat(100.0),
        depth: 0,
    };
    let title = xml::child(root, "title").and_then(|title| title.text());
    reader.imported.title = title.unwrap_or("").trim().into();
    reader.imported.canvas.has_grid = Some(false);
    reader.imported.canvas.is_monochrome = true;
    let transform = reader.frame(root);
    reader.draw(root, &Placement { style, transform, levels: 0 })?;
    Ok(reader.imported)
}

/// The id that a `use` refers to.
fn link<'a>(node: Node<'a, 'a>) -> Option<&'a str> {
    node.attributes().find(|attribute| attribute.name() == "href")?.value().trim().strip_prefix('#')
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
            self.restore_view([x, y, height], middle, size.y);
        }
        DAffine2::from_scale(stretch)
    }

    /// Maps an exported figure, with its `middle` and its height in `pixels`, back into the view that
    /// it recorded. That may have more digits than `f64`, so the map is made of expressions.
    fn restore_view(
        &mut self,
        [x, y, height]: [&str; 3],
        middle: DVec2,
        pixels: f64,
    ) -> Option<()> {
        let parse = |text: &str| Expr::parse(text, Scope::CONSTANTS).ok();
        let pixel = format!("{height}/{}", Expr::from(pixels));
        let offset =
            |center, middle: f64| parse(&format!("{center} - ({})*{pixel}", Expr::from(middle)));
        let (scale, zero) = (parse(&pixel)?, Expr::default());
        let rows = [
            [scale.clone(), zero.clone(), offset(x, middle.x)?],
            [zero, scale, offset(y, middle.y)?],
        ];
        let (center, height) = (vec![parse(x)?, parse(y)?], parse(height)?);
        self.imported.last_transform = Some(MapDef::Affine(rows));
        let view = &mut self.imported.view;
        (view.center, view.height, view.width) = (Some(center), Some(height), None);
        Some(())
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

    /// Adds an element's curves to the document. Only an element that is used again is kept.
    fn draw(&mut self, node: Node<'a, 'a>, outer: &Placement<SvgStyle>) -> Parsed<()> {
        let part =
            if self.is_used(node) { self.element(node)? } else { self.nested(node, Some(outer))? };
        part.expand(outer, &mut self.imported)
    }

    fn is_used(&self, node: Node<'a, 'a>) -> bool {
        node.attribute("id").is_some_and(|id| self.by_id.get(id) == Some(&node))
    }

    /// Reads an element with all that is in it, once.
    fn element(&mut self, node: Node<'a, 'a>) -> Parsed<SvgPart> {
        if !self.is_used(node) {
            return self.nested(node, None);
        }
        match self.read.insert(node.id(), None) {
            Some(None) => {
                let cause = format!(
                    "{} refers to itself through <use>",
                    quoted(node.attribute("id").unwrap_or(""))
                );
                Err(Diagnostic::new(SceneErrorKind::Cycle, node.range(), cause))
            }
            known => {
                let part = known.flatten().map_or_else(|| self.nested(node, None), Ok)?;
                self.read.insert(node.id(), Some(part.clone()));
                Ok(part)
            }
        }
    }

    fn nested(
        &mut self,
        node: Node<'a, 'a>,
        outer: Option<&Placement<SvgStyle>>,
    ) -> Parsed<SvgPart> {
        // The root and the shape itself are no levels.
        if self.depth > MAX_NESTING + 1 {
            return Err(Diagnostic::limit(node.range(), TOO_DEEP));
        }
        self.depth += 1;
        let part = self.assembled(node, outer)?.finish()?;
        self.depth -= 1;
        Ok(part)
    }

    /// With a `placement`, a group's children are drawn at once instead of becoming its parts.
    fn assembled(
        &mut self,
        node: Node<'a, 'a>,
        placement: Option<&Placement<SvgStyle>>,
    ) -> Parsed<Assembly<SvgStyle>> {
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
                part.is_level = node.parent_element().is_some();
                let inside = placement.map(|placement| part.inside(placement)).transpose()?;
                for child in self.children(node) {
                    match &inside {
                        Some(inside) => self.draw(child, inside)?,
                        None => part.parts.push(self.element(child)?),
                    }
                }
                self.viewport = outer;
            }
            "use" => {
                let Some(&target) = link(node).and_then(|id| self.by_id.get(id)) else {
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

    fn children(&mut self, node: Node<'a, 'a>) -> Vec<Node<'a, 'a>> {
        let is_drawn = |child: &Node<'a, 'a>| {
            child.is_element()
                && child.tag_name().namespace().is_none_or(|namespace| namespace == NAMESPACE)
                && !UNDRAWN.contains(&child.tag_name().name())
        };
        let mut chosen = Vec::new();
        for child in node.children().filter(is_drawn) {
            let is_passed = !chosen.is_empty() || child.has_attribute("requiredExtensions");
            if node.tag_name().name() == "switch" && is_passed {
                self.imported.skip("other choice of a <switch>", child.range().start);
            } else {
                chosen.push(child);
            }
        }
        chosen
    }
}
