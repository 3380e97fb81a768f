//! Adding curves and pencils by clicking their points, and showing a pencil's member on hover.

use glam::DVec2;
use toml_edit::{DocumentMut, Table, Value};

use super::dragging::Spot;
use super::session::Session;
use crate::geometry::{Arithmetic, Big, Line, Massic, Xy};
use crate::scene::edit::{Edit, number_value, pair_value};
use crate::scene::group::{Key, Quality, Section};
use crate::{MAX_DEGREE, Scene};

/// What a tool's clicks make.
type Keys = fn(&Clicks<'_>) -> String;

#[derive(Debug)]
pub(super) struct Tool {
    pub name: &'static str,
    pub section: Section,
    /// What to click, in order. An open-ended tool repeats its last.
    pub prompts: &'static [&'static str],
    pub is_open_ended: bool,
    keys: Keys,
}

const fn curve(name: &'static str, prompts: &'static [&'static str], keys: Keys) -> Tool {
    Tool { name, section: Section::Curve, prompts, is_open_ended: false, keys }
}

const fn pencil(name: &'static str, prompts: &'static [&'static str], keys: Keys) -> Tool {
    Tool { section: Section::Pencil, ..curve(name, prompts, keys) }
}

const POINT: &str = "a point of the conic";
const SHARED: &str = "a point of every member";

pub(super) static TOOLS: [Tool; 17] = [
    curve("Conic arc by its triangle", &["the start", "the apex", "the end"], |c| {
        format!(
            "control = [{}, {{ point = {}, weight = 0.6 }}, {}]\ndepth = 2",
            c.point(0),
            c.point(1),
            c.point(2)
        )
    }),
    curve("Conic through five points", &[POINT; 5], |c| format!("through = {}", c.points(5))),
    curve(
        "Conic by focus and directrix",
        &["the focus", "a point of the directrix", "another point of the directrix"],
        |c| {
            let show = r#"["curve", "given", "directrices", "asymptotes", "labels"]"#;
            format!(
                "focus = {}\ndirectrix = {}\neccentricity = 1\nshow = {show}",
                c.point(0),
                c.line(1, 2)
            )
        },
    ),
    curve("Conic by its equation", &["about where it should be; then type the equation"], |c| {
        let [x, y] = [&c.0[0].world.x, &c.0[0].world.y].map(|part| c.bare(&-part.clone()));
        format!(
            "equation = {}",
            Value::from(format!("(x + {x})^2 - 2(y + {y})^2 = 1").replace("+ -", "- "))
        )
    }),
    curve("Ellipse", &["the centre", "the end of one axis", "how wide it is"], |c| {
        let (axis, other) = (c.vector(0, 1), c.vector(0, 2));
        let (a, b) = (c.number(&axis.length()), c.number(&axis.unit().cross(&other).abs()));
        format!(
            "ellipse = {{ center = {}, semi_axes = [{a}, {b}], angle = {:.4} }}",
            c.point(0),
            axis.y.angle(&axis.x).to_f64()
        )
    }),
    curve("Circle", &["the centre", "a point of the circle"], |c| {
        format!(
            "circle = {{ center = {}, radius = {} }}",
            c.point(0),
            c.number(&c.vector(0, 1).length())
        )
    }),
    curve(
        "Circular arc through three points",
        &["the start", "a point on the way", "the end"],
        |c| format!("circle = {{ through = {} }}", c.points(3)),
    ),
    curve(
        "Half ellipse with a vector",
        &["the start", "the end", "the tip of the vector from the start"],
        |c| {
            format!(
                "control = [{}, {{ vector = {} }}, {}]\ndepth = 2",
                c.point(0),
                c.pair(&c.vector(0, 2)),
                c.point(1)
            )
        },
    ),
    curve(
        "Hyperbola by its asymptotes",
        &["the centre", "along one asymptote", "along the other"],
        |c| {
            let [u, v] = [1, 2].map(|index| c.pair(&c.vector(0, index)));
            format!(
                "control = [{{ vector = {u} }}, {}, {{ vector = {v} }}]\nwhole = true\ndepth = 2",
                c.point(0)
            )
        },
    ),
    curve("Pseudo half circle", &["one end of the diameter", "the other end"], |c| {
        format!(
            "pseudo_circle = {{ form = [1, 0, 4], from = {}, to = {} }}",
            c.point(0),
            c.point(1)
        )
    }),
    curve("Curve by polynomials", &["where it starts; then type x, y and w"], |c| {
        let [x, y] = [&c.0[0].world.x, &c.0[0].world.y].map(|part| c.bare(part));
        format!(
            "rational = {{ x = \"{x} + 9t - 21t^2 + 15t^3\", y = \"{y} + 9t - 9t^2\", w = \"1\" }}"
        )
    }),
    Tool {
        is_open_ended: true,
        ..curve(
            "Bézier curve of any degree",
            &["the first control", "the next control, or the last again to finish"],
            |c| {
                format!(
                    "control = {}\nshow = [\"curve\", \"control\", \"labels\"]",
                    c.points(c.0.len())
                )
            },
        )
    },
    pencil("Pencil through four points", &[SHARED; 4], |c| {
        format!("kind = \"four-points\"\npoints = {}", c.points(4))
    }),
    pencil(
        "Bitangent pencil",
        &["one point of contact", "where the tangents meet", "the other point of contact"],
        |c| format!("kind = \"bitangent\"\npoints = {}", c.points(3)),
    ),
    pencil(
        "Pencil of three points and a tangent",
        &["the point of contact", SHARED, SHARED, "along the tangent"],
        |c| {
            format!(
                "kind = \"three-points-tangent\"\npoints = {}\ntangent = {}",
                c.points(3),
                c.pair(&c.vector(0, 3))
            )
        },
    ),
    pencil(
        "Osculating pencil",
        &["the point of contact", SHARED, "the centre of curvature"],
        |c| {
            format!(
                "kind = \"osculating\"\npoints = {}\ncurvature_center = {}",
                c.points(2),
                c.point(2)
            )
        },
    ),
    pencil(
        "Superosculating pencil",
        &["the point of contact", "the centre of curvature", "along the members' diameter"],
        |c| {
            // With A₁ at infinity on the tangent, its polar is the diameter.
            let points =
                format!("[{}, {{ vector = {} }}]", c.point(0), c.pair(&c.vector(0, 1).left()));
            format!(
                "kind = \"superosculating\"\npoints = {points}\ncurvature_center = {}\npolar = {}",
                c.point(1),
                c.pair(&c.vector(0, 2))
            )
        },
    ),
];

/// Clicked places, as TOML.
struct Clicks<'a>(&'a [Spot]);

impl Clicks<'_> {
    fn finest_bits(&self) -> f64 {
        self.0.iter().map(|spot| spot.resolution_bits).fold(f64::INFINITY, f64::min)
    }

    fn point(&self, index: usize) -> Value {
        pair_value(&self.0[index].world, self.0[index].resolution_bits)
    }

    fn points(&self, count: usize) -> Value {
        (0..count).map(|index| self.point(index)).collect()
    }

    fn vector(&self, from: usize, to: usize) -> Xy<Big> {
        self.0[from].world.to(&self.0[to].world)
    }

    fn pair(&self, pair: &Xy<Big>) -> Value {
        pair_value(pair, self.finest_bits())
    }

    fn number(&self, number: &Big) -> Value {
        number_value(number, self.finest_bits())
    }

    fn bare(&self, number: &Big) -> String {
        self.number(number).to_string().replace('"', "")
    }

    fn line(&self, from: usize, to: usize) -> Value {
        let Line { a, b, c } =
            Line::along(&self.0[from].world, &self.vector(from, to)).normalized();
        [number_value(&a, -20.0), number_value(&b, -20.0), self.number(&c)].into_iter().collect()
    }
}

/// A tool in use, and the places clicked so far.
#[derive(Clone, Debug)]
pub(super) struct Placing {
    pub tool: &'static Tool,
    pub spots: Vec<Spot>,
}

impl Placing {
    pub fn prompt(&self) -> &'static str {
        self.tool.prompts[self.spots.len().min(self.tool.prompts.len() - 1)]
    }
}

pub(super) fn table(keys: &str) -> Option<Table> {
    let mut table = Table::new();
    table.extend(
        keys.parse::<DocumentMut>().ok()?.iter().map(|(key, item)| (key.to_string(), item.clone())),
    );
    Some(table)
}

impl Session {
    pub fn start_tool(&mut self, tool: &'static Tool) {
        self.leave_follow();
        self.placing = Some(Placing { tool, spots: Vec::new() });
    }

    pub fn cancel_tool(&mut self) {
        (self.placing, self.preview) = (None, None);
    }

    /// The edit that adds what the tool makes of these places, if they are enough.
    fn addition(&self, Placing { tool, spots }: &Placing) -> Option<Edit> {
        let is_free = |name: &String| self.scene().groups.iter().all(|group| group.name != *name);
        let name =
            (1..).map(|number| format!("{}{number}", &tool.section.key()[..1])).find(is_free)?;
        let keys = self
            .camera()
            .filter(|_| spots.len() >= tool.prompts.len())?
            .precision()
            .apply(|| (tool.keys)(&Clicks(spots)));
        Some(Edit::Append(
            vec![Key::Name(tool.section.key())],
            table(&format!("name = \"{name}\"\n{keys}"))?,
        ))
    }

    /// Places the tool's next point, and adds its curve once there are enough.
    pub fn place(&mut self, cursor: DVec2, snaps: bool) {
        let (Some(mut placing), Some(spot)) =
            (self.placing.clone(), self.spot(cursor, snaps, None))
        else {
            return;
        };
        let is_repeat = placing
            .spots
            .last()
            .and_then(|last| self.to_view(&last.world))
            .is_some_and(|last| last.distance(cursor) < 8.0 * self.options.scale);
        if !is_repeat {
            // What is derived from the points must agree with them as they are written.
            let rounded = |part: &Big| crate::scene::edit::rounded(part, spot.resolution_bits);
            let world = self.camera().map_or(spot.world.clone(), |camera| {
                camera.precision().apply(|| Xy::new(rounded(&spot.world.x), rounded(&spot.world.y)))
            });
            placing.spots.push(Spot { world, ..spot });
        }
        let is_complete =
            !placing.tool.is_open_ended || is_repeat || placing.spots.len() > MAX_DEGREE;
        match self.addition(&placing).filter(|_| is_complete) {
            None => self.placing = Some(placing),
            // If the scene refuses it, the last click is taken back and the message says why.
            Some(edit) => {
                if self.edit(&[edit]) {
                    let section = placing.tool.section;
                    self.selected =
                        self.scene().groups.iter().rposition(|group| group.section == section);
                    self.cancel_tool();
                }
            }
        }
    }

    /// Previews the tool's curve with the cursor as its last point or, with no tool, the selected
    /// pencil's member through the cursor.
    pub fn hover(&mut self, cursor: Option<DVec2>, snaps: bool) {
        self.preview = cursor.and_then(|cursor| match self.placing.clone() {
            Some(mut placing) => {
                placing.spots.push(self.spot(cursor, snaps, None)?);
                self.scene().edited(&[self.addition(&placing)?], Quality::Exact).ok()
            }
            None => self.member_through(cursor),
        });
    }

    fn member_through(&self, cursor: DVec2) -> Option<Scene> {
        let group = self
            .selection()
            .filter(|group| group.section == Section::Pencil && !group.style.is_hidden)?;
        let Spot { world, resolution_bits } =
            self.spot(cursor, false, None).filter(|_| self.handle_at(cursor).is_none())?;
        let point = match &group.transform {
            Some(map) => self
                .camera()?
                .precision()
                .apply(|| Some(map.inverse()?.apply(&Massic::point(world)).xy()))?,
            None => world,
        };
        let document: DocumentMut = self.scene().text().parse().ok()?;
        let conditions = document["pencil"].get(group.index)?.as_table_like()?.iter();
        let is_condition = |(key, _): &(&str, _)| {
            ["kind", "points", "tangent", "curvature_center", "polar", "transform"].contains(key)
        };
        let ink = crate::display::cache::palette(self.scene(), &self.options).ink.opaque_hex();
        let through = pair_value(&point, resolution_bits - 4.0);
        let mut member = table(&format!(
            "name = \" \"\nthrough = {through}\nshow = [\"curve\"]\ncolor = \"{ink}\"\nwidth = 2.4"
        ))?;
        member.extend(
            conditions.filter(is_condition).map(|(key, item)| (key.to_string(), item.clone())),
        );
        self.scene().edited(&[Edit::Append(vec![Key::Name("pencil")], member)], Quality::Exact).ok()
    }
}
