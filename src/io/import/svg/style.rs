//! An element's properties, from its attributes, the style sheets and its `style`.

use std::collections::HashMap;

use glam::{DAffine2, DVec2};
use roxmltree::Node;
use simplecss::{AttributeOperator, DeclarationTokenizer, PseudoClass, Rule, StyleSheet};

use crate::io::import::assembly::Inherit;
use crate::io::import::imported::ImportedDocument;
use crate::model::color::Color;

const READ: [&str; 7] =
    ["stroke", "fill", "color", "opacity", "display", "visibility", "transform"];
/// Properties that change what is seen of an outline, or add to it.
const IGNORED: [&str; 7] =
    ["clip-path", "mask", "marker", "marker-start", "marker-mid", "marker-end", "transform-origin"];
/// Matching takes time exponential in a selector's length.
const LONGEST_SELECTOR: usize = 5;

#[derive(Clone, Copy, Debug)]
enum Paint {
    None,
    Color(Color),
    /// The property `color`.
    Current,
    /// A gradient or a pattern.
    Varied,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SvgStyle {
    stroke: Option<Paint>,
    fill: Option<Paint>,
    color: Option<Paint>,
    is_invisible: Option<bool>,
    is_undisplayed: bool,
}

impl SvgStyle {
    pub fn stroked() -> Self {
        Self { stroke: Some(Paint::Varied), ..Self::default() }
    }
}

impl Inherit for SvgStyle {
    fn within(&self, outer: &Self) -> Self {
        Self {
            stroke: self.stroke.or(outer.stroke),
            fill: self.fill.or(outer.fill),
            color: self.color.or(outer.color),
            is_invisible: self.is_invisible.or(outer.is_invisible),
            is_undisplayed: self.is_undisplayed || outer.is_undisplayed,
        }
    }

    /// The stroke's or, with no stroke, the fill's.
    fn color(&self) -> Option<Color> {
        match (self.stroke.filter(|paint| !matches!(paint, Paint::None)).or(self.fill)?, self.color)
        {
            (Paint::Color(color), _) | (Paint::Current, Some(Paint::Color(color))) => Some(color),
            _ => None,
        }
    }

    fn is_hidden(&self) -> bool {
        let is_unpainted =
            matches!((self.stroke, self.fill), (None | Some(Paint::None), Some(Paint::None)));
        is_unpainted || self.is_undisplayed || self.is_invisible == Some(true)
    }
}

/// Names and values; the last of a name counts.
pub(super) struct Properties<'a>(Vec<(&'a str, &'a str)>);

impl Properties<'_> {
    fn get(&self, name: &str) -> Option<&str> {
        let value = self.0.iter().rfind(|(own, _)| *own == name)?.1.trim();
        (value != "inherit").then_some(value)
    }

    pub fn style(&self, imported: &mut ImportedDocument, at: usize) -> SvgStyle {
        for name in
            IGNORED.iter().filter(|name| self.get(name).is_some_and(|value| value != "none"))
        {
            imported.remark("ignored", &format!("`{name}`"), at);
        }
        let mut paint = |name: &str| -> Option<Paint> {
            match svgtypes::Paint::from_str(self.get(name)?) {
                Ok(
                    svgtypes::Paint::None
                    | svgtypes::Paint::Color(svgtypes::Color { alpha: 0, .. }),
                ) => Some(Paint::None),
                Ok(svgtypes::Paint::CurrentColor) => Some(Paint::Current),
                Ok(svgtypes::Paint::Color(svgtypes::Color { red, green, blue, alpha })) => {
                    Some(Paint::Color(Color {
                        rgb: [red, green, blue],
                        alpha: f32::from(alpha) / 255.0,
                    }))
                }
                _ => {
                    imported.remark("ignored", &format!("`{name}` that is no plain colour"), at);
                    Some(Paint::Varied)
                }
            }
        };
        SvgStyle {
            stroke: paint("stroke"),
            fill: paint("fill"),
            color: paint("color"),
            is_invisible: self.get("visibility").map(|value| value != "visible"),
            is_undisplayed: self.get("display") == Some("none")
                || self.get("opacity").is_some_and(|value| value.parse() == Ok(0.0)),
        }
    }

    pub fn transform(&self, imported: &mut ImportedDocument, at: usize) -> DAffine2 {
        let text = self.get("transform").filter(|text| *text != "none").unwrap_or("");
        // CSS writes the units that the attribute leaves out.
        let Ok(svgtypes::Transform { a, b, c, d, e, f }) =
            text.replace("px", "").replace("deg", "").parse()
        else {
            imported.remark("ignored", "invalid `transform`", at);
            return DAffine2::IDENTITY;
        };
        // The cosine of a right angle comes out as 6e-17.
        let clean = |axis: DVec2| {
            axis.map(|part| if part.abs() < 4e-16 * axis.length() { 0.0 } else { part })
        };
        DAffine2::from_cols(clean(DVec2::new(a, b)), clean(DVec2::new(c, d)), DVec2::new(e, f))
    }
}

pub(super) struct StyleSheets<'a> {
    /// From the weakest up.
    rules: Vec<Rule<'a>>,
    /// The positions of the rules that need an element to have a class or an id, and under ""
    /// the others'. Some programs write a rule for every element.
    by_name: HashMap<String, Vec<usize>>,
}

impl<'a> StyleSheets<'a> {
    pub fn of(root: Node<'a, 'a>) -> Self {
        let styles = root.descendants().filter(|node| node.tag_name().name() == "style");
        let texts = styles.flat_map(|style| style.children()).filter_map(|text| text.text());
        let mut rules: Vec<Rule<'a>> =
            texts.flat_map(|text| StyleSheet::parse(text).rules).collect();
        rules.retain(|rule| rule.declarations.iter().any(|declaration| is_known(declaration.name)));
        rules.sort_by_cached_key(|rule| rule.selector.specificity());
        let mut by_name: HashMap<String, Vec<usize>> = HashMap::new();
        for (position, rule) in rules.iter().enumerate() {
            let selector = rule.selector.to_string();
            let last = selector.rsplit(' ').next().unwrap_or("");
            let name = ["[class~='", "[id='"]
                .iter()
                .find_map(|start| last.split_once(start)?.1.split('\'').next());
            if selector.split(' ').count() <= LONGEST_SELECTOR {
                by_name.entry(name.unwrap_or("").into()).or_default().push(position);
            }
        }
        Self { rules, by_name }
    }

    pub fn properties(&self, node: Node<'a, 'a>) -> Properties<'a> {
        let names = ["class", "id"].into_iter().filter_map(|name| node.attribute(name));
        let names = names.flat_map(str::split_whitespace).chain([""]);
        let mut positions: Vec<usize> =
            names.filter_map(|name| self.by_name.get(name)).flatten().copied().collect();
        positions.sort_unstable();
        let rules = positions.iter().map(|&position| &self.rules[position]);
        let mut declared: Vec<simplecss::Declaration<'a>> = rules
            .filter(|rule| rule.selector.matches(&Element(node)))
            .flat_map(|rule| rule.declarations.iter().copied())
            .chain(DeclarationTokenizer::from(node.attribute("style").unwrap_or("")))
            .collect();
        declared.sort_by_key(|declaration| declaration.important);
        let attributes = node.attributes().map(|attribute| (attribute.name(), attribute.value()));
        let declared = declared.iter().map(|declaration| (declaration.name, declaration.value));
        Properties(attributes.chain(declared).filter(|(name, _)| is_known(name)).collect())
    }
}

fn is_known(property: &str) -> bool {
    READ.contains(&property) || IGNORED.contains(&property)
}

struct Element<'a>(Node<'a, 'a>);

impl simplecss::Element for Element<'_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator<'_>) -> bool {
        self.0.attribute(name).is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass<'_>) -> bool {
        class == PseudoClass::FirstChild && self.0.prev_sibling_element().is_none()
    }
}
